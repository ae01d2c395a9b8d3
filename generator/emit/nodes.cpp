#include "emit/nodes.hpp"

#include <algorithm>

#include "kiteopt/expression/table.hpp"
#include "minibex/scalars.hpp"

namespace kiteopt::detail::emit {
namespace {

constexpr double most_written = 4'000;
constexpr int deepest_written = 300;

bool is_additive(Op op) { return op == Op::add || op == Op::subtract; }
bool is_multiplicative(Op op) { return op == Op::multiply || op == Op::divide; }

}  // namespace

NodeWriter::NodeWriter(const minibex::File& file)
    : graph_(&file.model.graph), spellings_(&file.trace.spellings), facts_(graph_->size()) {
  for (NodeId id = 0; id < graph_->size(); ++id) {
    const Node& node = (*graph_)[id];
    Facts& facts = facts_[id];
    facts.arithmetic = node.folded && (node.op == Op::constant || node.op <= Op::divide);
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (operand == no_node) continue;
      facts.size += facts_[operand].size;
      facts.depth = std::max(facts.depth, facts_[operand].depth + 1);
      facts.arithmetic = facts.arithmetic && facts_[operand].arithmetic;
    }
  }
}

std::optional<Text> NodeWriter::expression(NodeId id) const {
  if (facts_[id].size > most_written || facts_[id].depth > deepest_written) return std::nullopt;
  return write(id);
}

std::string NodeWriter::enclosure(NodeId id, Interval value) const {
  constexpr double longest = 20;
  const bool plain = facts_[id].arithmetic && facts_[id].size <= longest && is_bounded(value);
  return plain ? write(id).code : exact_enclosure(value);
}

Text NodeWriter::write(NodeId id) const {
  const Graph& graph = *graph_;
  const Node& node = graph[id];
  if (node.op == Op::constant) return constant(node);
  if (node.a == no_node) {
    return {(node.op == Op::variable ? "x[" : "p[") + std::to_string(node.number) + ']'};
  }
  if (node.op == Op::negate) return negated(write(node.a));
  if (is_additive(node.op) || is_multiplicative(node.op)) {
    const auto in_chain = is_additive(node.op) ? is_additive : is_multiplicative;
    Links links;
    for (; in_chain(graph[id].op); id = graph[id].a) {
      links.emplace_back(graph[id].op, write(graph[id].b));
    }
    std::ranges::reverse(links);
    return chained(write(id), links, false);
  }
  std::vector<Text> operands;
  for (const NodeId operand : {node.a, node.b, node.c}) {
    if (operand != no_node) operands.push_back(write(operand));
  }
  return called(node.op, std::move(operands));
}

Text NodeWriter::constant(const Node& node) const {
  if (minibex::is_small_integer(node)) return integer(static_cast<int>(node.value.lower()));
  const bool negative = node.value.upper() < 0;
  const Interval size = negative ? -node.value : node.value;
  const auto spelling = spellings_->find({node.number, size.upper()});
  Text text{exact_enclosure(size), is_point(size) ? Text::Kind::number : Text::Kind::interval};
  if (spelling != spellings_->end()) text = {spelling->second + "_d"};
  if (node.number == name_of_pi) text = {"pi"};
  return negative ? negated(text) : text;
}

std::string node_table(const Model& model) {
  Array<NodeId> root(1, model.root);
  return "using detail::Op;\n\nconstexpr detail::Node nodes[] = {\n" +
         node_rows(nodes_below(model.graph, root)) +
         "};\n\nconstexpr detail::NodeTable objective(nodes);\n";
}

}  // namespace kiteopt::detail::emit
