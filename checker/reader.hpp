// The words of a certificate, one at a time. Nothing else touches the input.
#pragma once

#include <cstdint>
#include <streambuf>
#include <string>
#include <string_view>

#include "range.hpp"

namespace checker {

// A number of the problem. The statement shows its text, and holds for each value in its range.
struct Number {
  std::string text;
  Range range;
};

// Each member throws a Refusal unless the input is what it asks for.
class Reader {
 public:
  explicit Reader(std::streambuf& input) : input_(input) {}

  // The next word, which has only visible ASCII characters.
  const std::string& peek();
  std::string word();
  // Takes the next word if it is this one.
  bool accept(std::string_view expected);
  void expect(std::string_view expected);
  void expect_end_of_file();

  // A whole number from 0 to `most`.
  int count(int most);
  int index(std::size_t size) { return count(static_cast<int>(size) - 1); }
  // A finite double. A rule is valid for any witness, so it does not matter how this is rounded.
  double witness();
  // A decimal, which is exact; ~decimal, for the doubles next to it and all between them; or
  // [decimal,decimal].
  Number number();
  Number decimal();

  // That of the latest word.
  [[nodiscard]] std::uint64_t line() const { return line_; }

 private:
  void skip_spaces();

  std::streambuf& input_;
  std::string next_;
  std::uint64_t line_ = 1;
};

}  // namespace checker
