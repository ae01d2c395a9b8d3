// Input files as text, and messages that point into them.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace kiteopt::detail::io {

inline constexpr std::size_t most_file_bytes = std::size_t{32} << 20U;

// UTF-8 from UTF-8, UTF-16, UTF-32 or Latin-1, with '\n' for every line end, and with the ASCII
// space, minus and apostrophe for their typographic kin.
std::string decode(std::string_view bytes);

// Text that did not come from `decode`, such as a file name, may be in any encoding. This keeps
// what is UTF-8 as it is, and reads each other byte as Latin-1.
std::string valid_utf8(std::string_view bytes);

struct Source {
  std::string name;
  std::string text;  // decoded
  // Or else a word of the command line.
  bool is_file = true;

  // "name:line:column: kind: message", then the line, with a mark under the offset.
  [[nodiscard]] std::string describe(std::size_t offset, std::string_view kind,
                                     std::string_view message) const;

  // Throws std::invalid_argument.
  [[noreturn]] void fail(std::size_t offset, std::string_view message) const;
};

// Throws std::invalid_argument if the file is unreadable or too large.
Source read_source(const std::string& path);
// The same, without decoding. It stops once it has `enough` bytes.
std::string read_bytes(const std::string& path, std::size_t enough = std::string::npos);
std::string read_standard_input();

// Throws std::runtime_error if the text does not arrive.
void write_file(const std::string& path, std::string_view text);

// The text in valid UTF-8 and without control characters, so that it is safe to show on a terminal.
std::string printable(std::string_view text);

// How many characters a text in UTF-8 has.
std::size_t characters(std::string_view text);

// The text in quotes, shortened, and safe to show on a terminal.
std::string quote(std::string_view text);

// The items as `print` shows them, with a separator between them, and "..." after the first `most`.
template <class Items, class Print>
std::string joined(const Items& items, Print print, std::string_view separator = ", ",
                   std::size_t most = std::string::npos) {
  std::string text;
  std::size_t count = 0;
  for (const auto& item : items) {
    if (count > 0) text += separator;
    if (count++ == most) return text + "...";
    text += print(item);
  }
  return text;
}

inline std::string quote_all(const std::vector<std::string>& words) {
  return joined(words, quote, ", ", 12);
}

std::string lower_case(std::string_view text);

// "; did you mean 'name'?" for the nearest candidate, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_letter(char c) { return is_capital(c) || (c >= 'a' && c <= 'z'); }
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xc0U) == 0x80; }

}  // namespace kiteopt::detail::io
