#include "model/linear_parts.hpp"

#include <functional>
#include <map>

namespace kiteopt::detail::model {

// The simplifier puts a factor that does not vary first.
bool is_linear(const Graph& graph, NodeId id) {
  const Node& node = graph[id];
  return node.op == Op::add || node.op == Op::subtract || node.op == Op::negate ||
         (node.op == Op::multiply && !graph[node.a].varies) ||
         (node.op == Op::divide && !graph[node.b].varies);
}

// From the top down, so that each node is visited once.
LinearForm linear_parts(const Graph& graph, const NodeValues& constants, NodeId root, int& steps) {
  const auto constant = [&](NodeId id) { return broadcast<double>(constants[id]); };
  LinearForm form;
  std::map<NodeId, Range, std::greater<>> weights{{root, exactly(1.0)}};
  const auto give = [&](NodeId id, Range share) {
    Range& weight = weights.try_emplace(id, Range{}).first->second;
    weight = weight + share;
  };
  for (; !weights.empty(); ++steps) {
    const auto [id, weight] = *weights.begin();
    weights.erase(weights.begin());
    const Node& node = graph[id];
    if (!node.varies) {
      form.constant = form.constant + weight * constant(id);
    } else if (!is_linear(graph, id)) {
      form.terms.push_back({id, weight});
    } else if (node.op == Op::multiply) {
      give(node.b, weight * constant(node.a));
    } else if (node.op == Op::divide) {
      give(node.a, weight / constant(node.b));
    } else {
      give(node.a, node.op == Op::negate ? -weight : weight);
      if (node.op != Op::negate) give(node.b, node.op == Op::add ? weight : -weight);
    }
  }
  return form;
}

}  // namespace kiteopt::detail::model
