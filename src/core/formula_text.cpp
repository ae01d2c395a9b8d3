#include "core/formula_text.hpp"

#include <utility>
#include <vector>

#include "core/numbers.hpp"

namespace kiteopt::detail {
namespace {

// How tightly an operation holds its operands.
enum Binding : std::uint8_t { as_sum, as_product, as_power, as_leaf };

// A text, and then a node if it has one, in brackets unless it binds so tightly.
struct TextPiece {
  std::string text;
  NodeId node = no_node;
  Binding needed = as_sum;
  int depth = 0;
};

std::string leaf_name(std::span<const std::string> names, const char* letter, std::size_t index) {
  return index < names.size() ? names[index] : letter + ('[' + std::to_string(index) + ']');
}

std::string constant_text(Interval value) {
  if (same(value, pi_enclosure)) return "pi";
  if (is_point(value)) return print_double(value.lower());
  const std::string brief = print_roughly(value.lower(), 15);
  return brief == print_roughly(value.upper(), 15) ? brief : print_interval(value, 6);
}

std::pair<Binding, std::vector<TextPiece>> pieces_of(const Node& node, const LeafNames& names) {
  const auto infix = [&](Binding own, const char* sign, Binding left, Binding right) {
    return std::pair(own, std::vector<TextPiece>{{"", node.a, left}, {sign, node.b, right}});
  };
  const auto number = [](Interval value) {
    return std::pair(value.upper() < 0 ? as_sum : as_leaf,
                     std::vector<TextPiece>{{constant_text(value)}});
  };
  switch (node.op) {
    case Op::constant: return number(node.value);
    case Op::variable: return {as_leaf, {{leaf_name(names.variables, "x", node.number)}}};
    case Op::parameter:
      if (names.parameter_values.empty())
        return {as_leaf, {{leaf_name(names.parameters, "p", node.number)}}};
      return number(names.parameter_values[node.number]);
    case Op::cell: return {as_leaf, {{leaf_name(names.columns, "row", node.column())}}};
    case Op::add: return infix(as_sum, " + ", as_sum, as_product);
    case Op::subtract: return infix(as_sum, " - ", as_sum, as_product);
    case Op::multiply: return infix(as_product, "*", as_product, as_product);
    case Op::divide: return infix(as_product, "/", as_product, as_power);
    case Op::pow_by_constant:
    case Op::pow: return infix(as_power, "^", as_leaf, as_leaf);
    case Op::negate: return {as_sum, {{"-", node.a, as_product}}};
    case Op::sqr: return {as_power, {{"", node.a, as_leaf}, {"^2"}}};
    case Op::power: return {as_power, {{"", node.a, as_leaf}, {'^' + std::to_string(node.number)}}};
    case Op::xlogx: return {as_product, {{"", node.a, as_product}, {"*log(", node.a}, {")"}}};
    case Op::total: return {as_leaf, {{"sum_over_rows(", node.a}, {")"}}};
    default: break;
  }
  std::vector<TextPiece> call{{traits(node.op).name + std::string("("), node.a}};
  for (const NodeId operand : {node.b, node.c}) {
    if (operand != no_node) call.push_back({", ", operand});
  }
  call.push_back({")"});
  return {as_leaf, call};
}

}  // namespace

std::string formula_text(const Graph& graph, NodeId root, const LeafNames& names, std::size_t most,
                         int depth) {
  std::string text;
  for (std::vector<TextPiece> left{{"", root}}; !left.empty();) {
    if (text.size() > most) return text + " ...";
    const TextPiece next = std::move(left.back());
    left.pop_back();
    text += next.text;
    if (next.node == no_node) continue;
    const Node& node = graph[next.node];
    auto [binding, pieces] = pieces_of(node, names);
    if (next.depth == depth && node.a != no_node) {
      binding = as_leaf;
      pieces = {{"..."}};
    }
    for (TextPiece& piece : pieces) piece.depth = next.depth + 1;
    // A sign at the start of a product needs no brackets.
    const bool leads = (text.empty() || text.back() == '(') && next.needed == as_product &&
                       (node.op == Op::negate || node.op == Op::constant);
    if (binding < next.needed && !leads) {
      text += '(';
      left.push_back({")"});
    }
    left.insert(left.end(), pieces.rbegin(), pieces.rend());
  }
  return text;
}

}  // namespace kiteopt::detail
