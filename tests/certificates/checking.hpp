// The checker on a text, and files as texts.
#pragma once

#include <charconv>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "checker/check.hpp"
#include "graph/cases.hpp"

namespace kiteopt::testing {

inline checker::Verdict check_text(const std::string& text) {
  std::stringbuf input(text);
  return checker::check(input);
}

inline std::string text_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

// With a space before it.
inline std::string word_of(long double number) {
  std::string word(40, ' ');
  const auto end = std::to_chars(&word[1], &word.back(), number, std::chars_format::general, 19);
  return {word.data(), end.ptr};
}

}  // namespace kiteopt::testing
