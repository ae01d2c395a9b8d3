#include "compile/digest.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <fstream>
#include <system_error>

namespace kiteopt::detail {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t digest_bytes = 32;

constexpr std::array<std::uint64_t, 8> initial_words{
    0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
    0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179};

// The order in which a round takes the words of a block: one hexadecimal digit each, from the left.
constexpr std::array<std::uint64_t, 10> word_orders{
    0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194, 0x7931dcbe265a40f8,
    0x905724afe1bc683d, 0x2c6a0b834d75fe19, 0xc51fed4a0763928b, 0xdb7ec13950f4862a,
    0x6fe9b308c2d714a5, 0xa2847615fb9e3cd0};

}  // namespace

Digest::Digest() : state_(initial_words) { state_[0] ^= 0x01010000U | digest_bytes; }

void Digest::compress(bool is_last) {
  const auto words = std::bit_cast<std::array<std::uint64_t, 16>>(block_);
  std::array<std::uint64_t, 16> v{};
  std::ranges::copy(state_, v.begin());
  std::ranges::copy(initial_words, v.begin() + 8);
  v[12] ^= length_;
  if (is_last) v[14] = ~v[14];
#pragma GCC unroll 12
  for (std::size_t round = 0; round < 12; ++round) {
    // The four columns of v as a square, and then its four diagonals.
#pragma GCC unroll 8
    for (std::size_t line = 0; line < 8; ++line) {
      const std::size_t slope = line / 4;
      std::uint64_t& a = v[line % 4];
      std::uint64_t& b = v[4 + (line + slope) % 4];
      std::uint64_t& c = v[8 + (line + 2 * slope) % 4];
      std::uint64_t& d = v[12 + (line + 3 * slope) % 4];
      const std::uint64_t pair = word_orders[round % 10] >> (56 - 8 * line);
      a += b + words[(pair >> 4U) % 16];
      d = std::rotr(d ^ a, 32);
      c += d;
      b = std::rotr(b ^ c, 24);
      a += b + words[pair % 16];
      d = std::rotr(d ^ a, 16);
      c += d;
      b = std::rotr(b ^ c, 63);
    }
  }
  for (std::size_t i = 0; i < 8; ++i) state_[i] ^= v[i] ^ v[i + 8];
  filled_ = 0;
}

Digest& Digest::add(std::string_view bytes) {
  while (!bytes.empty()) {
    // A full block waits, since it may be the last.
    if (filled_ == block_.size()) compress(false);
    const std::size_t count = bytes.copy(block_.data() + filled_, block_.size() - filled_);
    bytes.remove_prefix(count);
    filled_ += count;
    length_ += count;
  }
  return *this;
}

Digest& Digest::add_field(std::string_view field) {
  return add(std::to_string(field.size())).add(":").add(field);
}

std::string Digest::hex() const {
  Digest last = *this;
  std::memset(last.block_.data() + filled_, 0, block_.size() - filled_);
  last.compress(true);
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text;
  for (std::size_t i = 0; i < digest_bytes; ++i) {
    const std::uint64_t byte = last.state_[i / 8] >> (8 * (i % 8));
    text += {digits[(byte >> 4U) % 16], digits[byte % 16]};
  }
  return text;
}

std::string digest_of_file(const std::filesystem::path& path) {
  std::ifstream file;
  if (std::filesystem::is_regular_file(path)) file.open(path, std::ios::binary);
  Digest digest;
  std::string block(65536, '\0');
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    digest.add({block.data(), static_cast<std::size_t>(file.gcount())});
  }
  if (!file.is_open() || file.bad()) throw std::system_error(make_error_code(std::errc::io_error));
  return digest.hex();
}

}  // namespace kiteopt::detail
