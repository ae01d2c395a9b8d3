#include "reader.hpp"

#include <charconv>
#include <cmath>

#include "limits.hpp"

namespace checker {
namespace {

constexpr int end_of_file = std::streambuf::traits_type::eof();

bool is_space(int c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }

[[noreturn]] void unexpected(const std::string& word, const std::string& wanted) {
  throw Refusal("expected " + wanted + ", but found '" + word.substr(0, 40) + "'");
}

template <class T>
bool parse(const std::string& word, T& value) {
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && end == word.data() + word.size();
}

// MPFR reads more than people would, such as 1@3, so the form is checked first.
Range enclose(const std::string& text) {
  std::size_t at = text.starts_with('-') ? 1 : 0;
  const auto digits = [&](std::size_t most) {
    const std::size_t first = at;
    while (at < text.size() && text[at] >= '0' && text[at] <= '9') ++at;
    return at > first && at - first <= most;
  };
  const auto skip = [&](char c) { return at < text.size() && text[at] == c && ++at > 0; };
  bool is_valid = digits(longest_word) && (!skip('.') || digits(longest_word));
  if (is_valid && skip('e')) {
    if (!skip('-')) skip('+');
    is_valid = digits(3);
  }
  if (!is_valid || at != text.size()) unexpected(text, "a decimal number");
  return Range::of_decimal(text);
}

}  // namespace

void Reader::skip_spaces() {
  while (is_space(input_.sgetc())) line_ += input_.sbumpc() == '\n' ? 1 : 0;
}

const std::string& Reader::peek() {
  if (!next_.empty()) return next_;
  skip_spaces();
  for (int c = input_.sgetc(); !is_space(c); c = input_.snextc()) {
    require(c != end_of_file, "the file is cut short");
    require(c > ' ' && c <= '~', "a byte is no visible ASCII character");
    require(next_.size() < longest_word, "a word has more than 2,000 characters");
    next_ += static_cast<char>(c);
  }
  return next_;
}

std::string Reader::word() {
  peek();
  return std::exchange(next_, {});
}

bool Reader::accept(std::string_view expected) {
  if (peek() != expected) return false;
  next_.clear();
  return true;
}

void Reader::expect(std::string_view expected) {
  if (!accept(expected)) unexpected(next_, "'" + std::string(expected) + "'");
}

void Reader::expect_end_of_file() {
  skip_spaces();
  require(input_.sgetc() == end_of_file, "there is text after the end");
}

int Reader::count(int most) {
  int value = 0;
  if (!parse(peek(), value) || value < 0 || value > most)
    unexpected(next_, "a whole number from 0 to " + std::to_string(most));
  next_.clear();
  return value;
}

double Reader::witness() {
  double value = 0;
  if (!parse(peek(), value) || !std::isfinite(value)) unexpected(next_, "a finite number");
  next_.clear();
  return value;
}

Number Reader::decimal() {
  const std::string text = word();
  return {text, enclose(text)};
}

Number Reader::number() {
  const std::string text = word();
  if (text.starts_with('~')) return {text, enclose(text.substr(1)).between_doubles()};
  const std::size_t comma = text.find(',');
  if (!text.starts_with('[') || !text.ends_with(']') || comma == std::string::npos)
    return {text, enclose(text)};
  return {text, hull(enclose(text.substr(1, comma - 1)),
                     enclose(text.substr(comma + 1, text.size() - comma - 2)))};
}

}  // namespace checker
