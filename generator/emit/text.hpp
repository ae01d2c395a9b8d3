// Pieces of C++, with what is needed to put them together without changing their meaning.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/cpp_text.hpp"

namespace kiteopt::detail::emit {

struct Text {
  // C++ would truncate 1 / 2, and give sin(1) to <cmath>, so an operation needs one operand that is
  // an `expression`.
  enum class Kind : std::uint8_t { expression, integer, number, interval, vector, matrix };
  // How tightly its outermost operator binds.
  enum class Level : std::uint8_t { sum, product, sign, atom };

  std::string code;
  Kind kind = Kind::expression;
  Level level = Level::atom;

  [[nodiscard]] bool is_array() const { return kind >= Kind::vector; }
};

using Links = std::vector<std::pair<Op, Text>>;

Text integer(int value);
// An integer, plus a small one.
Text shifted(Text text, int step);
// The same value as an expression.
Text lifted(Text text);
Text negated(const Text& text);
// All links are + and -, or all are * and /. With `as_integers` the arithmetic is that of int.
Text chained(Text first, const Links& links, bool as_integers);
Text called(Op op, std::vector<Text> operands);

// A string literal. Every byte is an escape, so no text can end it.
std::string octal_literal(std::string_view bytes);

// The items between two brackets, with commas, and on as few lines as fit.
std::string listed(std::string_view open, const std::vector<std::string>& items,
                   std::string_view close);
// The text after the head if both fit on a line, and else below it.
std::string after(const std::string& head, const std::string& text);
// Indents every line but the first.
std::string indented(std::string_view text, std::size_t spaces);

}  // namespace kiteopt::detail::emit
