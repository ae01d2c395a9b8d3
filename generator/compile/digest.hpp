// BLAKE2b with 256 bits, as RFC 7693 defines it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace kiteopt::detail {

class Digest {
 public:
  Digest();

  Digest& add(std::string_view bytes);
  // With its length, so that no two lists of fields run together alike.
  Digest& add_field(std::string_view field);

  [[nodiscard]] std::string hex() const;

 private:
  void compress(bool is_last);

  std::array<std::uint64_t, 8> state_;
  std::array<char, 128> block_{};
  std::size_t filled_ = 0;
  std::uint64_t length_ = 0;
};

// Throws std::system_error unless it is a regular file that can be read to its end.
std::string digest_of_file(const std::filesystem::path& path);

}  // namespace kiteopt::detail
