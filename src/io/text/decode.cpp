#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

#include "io/text/source.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

using namespace std::string_view_literals;

constexpr char32_t replacement = 0xfffd;

char32_t byte_at(std::string_view bytes, std::size_t i) {
  return static_cast<unsigned char>(bytes[i]);
}

constexpr bool is_surrogate(char32_t point) { return point >= 0xd800 && point < 0xe000; }

// Half of a surrogate pair becomes a replacement: such characters can only matter in comments.
template <class Put>
void from_units(std::string_view bytes, std::size_t width, bool big_endian, Put put) {
  for (std::size_t i = 0; i + width <= bytes.size(); i += width) {
    char32_t point = 0;
    for (std::size_t k = 0; k < width; ++k) {
      point = point << 8U | byte_at(bytes, i + (big_endian ? k : width - 1 - k));
    }
    put(is_surrogate(point) ? replacement : point);
  }
  if (bytes.size() % width != 0) put(replacement);
}

// Takes one character of UTF-8 off the front, if there is one.
std::optional<char32_t> take_utf8(std::string_view& bytes) {
  const char32_t lead = byte_at(bytes, 0);
  if (lead < 0xc2 || lead > 0xf4) return std::nullopt;
  const std::size_t length = 2 + (lead >= 0xe0 ? 1 : 0) + (lead >= 0xf0 ? 1 : 0);
  if (bytes.size() < length) return std::nullopt;
  char32_t point = lead & (0x7fU >> length);
  for (std::size_t k = 1; k < length; ++k) {
    if (!is_continuation(bytes[k])) return std::nullopt;
    point = point << 6U | (byte_at(bytes, k) & 0x3fU);
  }
  const bool is_overlong = (length == 3 && point < 0x800) || (length == 4 && point < 0x10000);
  if (is_overlong || is_surrogate(point) || point > 0x10ffff) return std::nullopt;
  bytes.remove_prefix(length);
  return point;
}

// A byte that is not part of UTF-8 is Latin-1, or the dash or apostrophe of Windows-1252.
template <class Put>
void from_bytes(std::string_view bytes, Put put) {
  while (!bytes.empty()) {
    if (const std::optional<char32_t> point = take_utf8(bytes)) {
      put(*point);
      continue;
    }
    switch (const char32_t byte = byte_at(bytes, 0)) {
      case 0x92: put(U'\''); break;
      case 0x96: put(U'-'); break;
      default: put(byte);
    }
    bytes.remove_prefix(1);
  }
}

template <class Put>
void for_each_point(std::string_view bytes, Put put) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return from_units(bytes, 4, false, put);
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return from_units(bytes, 4, true, put);
  // Without a byte-order mark, UTF-16 shows in the zero byte of its first, ASCII, character.
  const bool two = bytes.size() >= 2;
  if (bytes.starts_with("\xff\xfe") || (two && bytes[1] == 0))
    return from_units(bytes, 2, false, put);
  if (bytes.starts_with("\xfe\xff") || (two && bytes[0] == 0))
    return from_units(bytes, 2, true, put);
  from_bytes(bytes, put);
}

void append_plain(std::string& text, char32_t point) {
  const auto among = [point](std::u32string_view set) {
    return std::ranges::find(set, point) != set.end();
  };
  const auto tail = [point](unsigned shift) {
    return static_cast<char>(0x80U | (point >> shift & 0x3fU));
  };
  if (point < 0x80) {
    text += point == '\f' || point == '\v' ? ' ' : static_cast<char>(point);
  } else if (among(U"\u00a0\u202f\u205f\u3000") || (point >= 0x2000 && point <= 0x200a)) {
    text += ' ';
  } else if (among(U"\u2010\u2011\u2012\u2013\u2212\ufe63\uff0d")) {
    text += '-';
  } else if (among(U"\u2019\u2032")) {
    text += '\'';
  } else if (among(U"\ufeff\u200b\u200c\u200d\u200e\u200f\u2060")) {
    // These take no room, so the writer never saw them.
  } else if (point < 0xa0 || point > 0xffff) {
    append_plain(text, replacement);
  } else if (point < 0x800) {
    text += {static_cast<char>(0xc0U | point >> 6U), tail(0)};
  } else {
    text += {static_cast<char>(0xe0U | point >> 12U), tail(6), tail(0)};
  }
}

}  // namespace

std::string decode(std::string_view bytes) {
  std::string text;
  // Latin-1 may double. Pages that stay untouched take no memory, but growing would make a copy.
  text.reserve(2 * bytes.size());
  char32_t previous = 0;
  std::size_t count = 0;
  for_each_point(bytes, [&](char32_t point) {
    if (++count % (1U << 20U) == 0) check_limits();
    if (point >= ' ' && point < 0x80) {
      text += static_cast<char>(point);
    } else if (point != '\n' || previous != '\r') {
      append_plain(text, point == '\r' ? U'\n' : point);
    }
    previous = point;
  });
  // DOS ends a file with Ctrl-Z.
  if (previous == U'\x1a') text.pop_back();
  return text;
}

std::string valid_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::string_view before = bytes;
    const char32_t byte = byte_at(bytes, 0);
    if (take_utf8(bytes)) {
      text += before.substr(0, before.size() - bytes.size());
      continue;
    }
    if (byte < 0x80) {
      text += bytes.front();
    } else {
      append_plain(text, byte);
    }
    bytes.remove_prefix(1);
  }
  return text;
}

}  // namespace kiteopt::detail::io
