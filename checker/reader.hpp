// The words of a certificate, one at a time. Nothing else touches the input.
#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <streambuf>

#include "range.hpp"

namespace checker {

// A number of the problem. The statement shows its text, and holds for each value in its range.
struct Number {
  std::string text;
  Range range;
};

// Each member refuses the input unless it is what the member asks for.
class Reader {
 public:
  explicit Reader(std::streambuf& input) : input_(input) {}

  // That of the latest word.
  [[nodiscard]] std::uint64_t line() const { return line_; }
  bool is_at_end() {
    while (is_space(input_.sgetc())) line_ += input_.sbumpc() == '\n' ? 1 : 0;
    return input_.sgetc() == EOF;
  }

  const std::string& peek() {
    if (!next_.empty()) return next_;
    require(!is_at_end(), "the file is cut short");
    for (int c = input_.sgetc(); !is_space(c); c = input_.snextc()) {
      if (c == EOF && next_ == "end") break;
      require(c != EOF, "the file is cut short");
      require(c > ' ' && c <= '~', "a byte is no visible ASCII character");
      require(next_.size() < longest_word, "a word has more than 2,000 characters");
      next_ += static_cast<char>(c);
    }
    return next_;
  }
  std::string word() {
    peek();
    return std::exchange(next_, {});
  }
  // Takes the next word if it is this one.
  bool accept(std::string_view expected) { return peek() == expected && !word().empty(); }
  void expect(const std::string& expected) {
    if (!accept(expected)) refuse(next_, "'" + expected + "'");
  }

  int count(int most) {
    const std::string text = word();
    int value = 0;
    if (!parse(text, value) || text.starts_with('-') || value > most)
      refuse(text, "a whole number from 0 to " + std::to_string(most));
    return value;
  }
  int index(std::size_t size) { return count(static_cast<int>(size) - 1); }
  // A rule is valid for any witness, so it does not matter how this one is rounded.
  double witness() {
    const std::string text = word();
    double value = 0;
    if (!parse(text, value) || !std::isfinite(value)) refuse(text, "a finite number");
    return value;
  }

  Number decimal() { return {peek(), enclose(word())}; }
  // A decimal; ~decimal, for all between the doubles next to it; or [decimal,decimal].
  Number number() {
    const std::string text = word();
    if (text.starts_with('~')) return {text, enclose(text.substr(1)).rounded_outward_to_doubles()};
    const std::size_t comma = text.find(',');
    if (!text.starts_with('[') || !text.ends_with(']') || comma == std::string::npos)
      return {text, enclose(text)};
    const std::string lower = text.substr(1, comma - 1);
    const std::string upper = text.substr(comma + 1, text.size() - comma - 2);
    const Range range = hull(enclose(lower), enclose(upper));
    if (!are_in_order(lower, upper)) refuse(text, "an interval whose ends are in order");
    return {text, range};
  }

 private:
  static bool is_space(int c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }

  [[noreturn]] static void refuse(const std::string& found, const std::string& wanted) {
    throw std::runtime_error("expected " + wanted + ", but found '" + found.substr(0, 40) + "'");
  }

  static bool parse(const std::string& text, auto& value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size();
  }

  // MPFR reads more than people would, such as 1@3, so the form is checked first.
  static Range enclose(const std::string& text) {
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
    if (!is_valid || at != text.size()) refuse(text, "a decimal number");
    return Range::of_decimal(text);
  }

  std::streambuf& input_;
  std::string next_;
  std::uint64_t line_ = 1;
};

}  // namespace checker
