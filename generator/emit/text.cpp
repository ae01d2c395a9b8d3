#include "emit/text.hpp"

#include <algorithm>
#include <cstdlib>

#include "io/text/source.hpp"

namespace kiteopt::detail::emit {
namespace {

using Kind = Text::Kind;
using Level = Text::Level;

// Leaves room for the indentation that a piece gets later.
constexpr std::size_t line_width = 84;

bool is_one_line(std::string_view text) { return text.find('\n') == std::string_view::npos; }

// Joins pieces with a space where they fit, and else with a line break.
std::string filled(const std::vector<std::string>& pieces) {
  std::string text;
  std::size_t column = 0;
  for (const std::string& piece : pieces) {
    const std::size_t width = is_one_line(piece) ? piece.size() : line_width;
    const bool fits = column + width < line_width;
    if (!text.empty()) text += fits ? ' ' : '\n';
    column = (fits ? column + 1 : 0) + width;
    text += piece;
  }
  return text;
}

std::string bracketed(const Text& text, bool needed) {
  return needed ? '(' + indented(text.code, 1) + ')' : text.code;
}

const char* symbol(Op op) {
  if (op == Op::add || op == Op::subtract) return op == Op::add ? "+ " : "- ";
  return op == Op::multiply ? "* " : "/ ";
}

}  // namespace

Text integer(int value) {
  return {std::to_string(value), Kind::integer, value < 0 ? Level::sign : Level::atom};
}

Text shifted(Text text, int step) {
  // A literal at the end, as in "3" or "i + 2", takes up the step.
  const std::size_t digits = text.code.find_last_not_of("0123456789") + 1;
  const std::string_view head = std::string_view(text.code).substr(0, digits);
  if (digits < text.code.size()) {
    if (head.empty() || head == "-") return integer(std::stoi(text.code) + step);
    if (head.ends_with(" + ") || head.ends_with(" - ")) {
      step += std::stoi(text.code.substr(digits)) * (head.ends_with(" + ") ? 1 : -1);
      text.code.resize(digits - 3);
    }
  }
  if (step == 0) return text;
  return {text.code + (step > 0 ? " + " : " - ") + std::to_string(std::abs(step)), Kind::integer,
          Level::sum};
}

Text lifted(Text text) {
  if (text.kind == Kind::interval) return {"0_d + " + text.code, Kind::expression, Level::sum};
  if (text.kind != Kind::integer && text.kind != Kind::number) return text;
  if (text.kind == Kind::integer && std::ranges::all_of(text.code, io::is_digit)) {
    return {text.code + "_d"};
  }
  return {"Constant(" + text.code + ')'};
}

Text negated(const Text& text) {
  return {'-' + indented(bracketed(text, text.level < Level::atom), 1), text.kind, Level::sign};
}

Text chained(Text first, const Links& links, bool as_integers) {
  const auto& [op, second] = links.front();
  const Level level = op == Op::add || op == Op::subtract ? Level::sum : Level::product;
  if (!as_integers && second.kind != Kind::expression) first = lifted(std::move(first));
  std::vector<std::string> pieces{bracketed(first, first.level < level)};
  for (const auto& [link, next] : links) {
    const bool needed = next.level <= level || next.code.starts_with('-');
    // A short factor should not be left on a line of its own.
    const bool short_factor = level == Level::product && pieces.back().size() < 12;
    std::string& piece = short_factor ? pieces.back() += ' ' : pieces.emplace_back();
    piece += symbol(link);
    piece += indented(bracketed(next, needed), piece.size());
  }
  return {filled(pieces), as_integers ? Kind::integer : Kind::expression, level};
}

Text called(Op op, std::vector<Text> operands) {
  if (op == Op::pow && operands[1].code == "2") return called(Op::sqr, {operands[0]});
  const bool has_expression = operands.size() > 1 && operands[1].kind == Kind::expression;
  if (op != Op::sqr && !has_expression) operands[0] = lifted(operands[0]);
  std::vector<std::string> codes;
  codes.reserve(operands.size());
  for (Text& operand : operands) codes.push_back(std::move(operand.code));
  return {listed(enumerator(op) + std::string("("), codes, ")")};
}

std::string octal_literal(std::string_view bytes) {
  std::string code = "\"";
  for (const char c : bytes) {
    const unsigned byte = static_cast<unsigned char>(c);
    code += '\\';
    for (const unsigned shift : {6U, 3U, 0U}) {
      if (shift == 0 || byte >> shift != 0) code += static_cast<char>('0' + (byte >> shift & 7U));
    }
  }
  return code + '"';
}

std::string listed(std::string_view open, const std::vector<std::string>& items,
                   std::string_view close) {
  std::vector<std::string> pieces = items;
  for (std::size_t k = 0; k + 1 < pieces.size(); ++k) pieces[k] += ',';
  const std::string inner = filled(pieces);
  constexpr std::size_t longest_aligned = 12;
  const bool fits = is_one_line(inner) && open.size() + inner.size() < line_width + longest_aligned;
  const bool aligned = fits || open.size() <= longest_aligned;
  return std::string(open) + (aligned ? indented(inner, open.size()) : indented('\n' + inner, 4)) +
         std::string(close);
}

std::string after(const std::string& head, const std::string& text) {
  const bool fits = is_one_line(text) && head.size() + text.size() < line_width + 12;
  return head + (fits ? ' ' + text : indented('\n' + text, 4));
}

std::string indented(std::string_view text, std::size_t spaces) {
  std::string moved;
  for (const char c : text) {
    moved += c;
    if (c == '\n') moved.append(spaces, ' ');
  }
  return moved;
}

}  // namespace kiteopt::detail::emit
