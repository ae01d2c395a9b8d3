#include "core/cpp_text.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "core/numbers.hpp"

namespace kiteopt::detail {

const char* enumerator(Op op) {
#define KITEOPT_NAME(op, Type) #op,
  constexpr std::array names{KITEOPT_OPERATIONS(KITEOPT_NAME) "constant", "variable", "parameter",
                             "cell"};
#undef KITEOPT_NAME
  return names.at(static_cast<std::size_t>(op));
}

std::string literal(double value) {
  if (std::isinf(value)) return value < 0 ? "-oo" : "oo";
  const std::string digits = print_double(value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string exact_enclosure(Interval value) {
  if (value.lower() == value.upper()) return literal(value.lower());
  return "Interval(" + literal(value.lower()) + ", " + literal(value.upper()) + ')';
}

std::string node_rows(std::span<const Node> nodes) {
  std::string text;
  for (const Node& node : nodes) {
    text.append("    {.op = Op::").append(enumerator(node.op));
    for (const auto& [field, operand] :
         {std::pair(", .a = ", node.a), {", .b = ", node.b}, {", .c = ", node.c}}) {
      if (operand != no_node) text += field + std::to_string(operand);
    }
    if (node.number != 0) text += ", .number = " + std::to_string(node.number) + 'U';
    if (node.op == Op::constant) text += ", .value = " + exact_enclosure(node.value);
    text += "},\n";
  }
  return text;
}

}  // namespace kiteopt::detail
