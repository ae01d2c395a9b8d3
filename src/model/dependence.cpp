#include "model/dependence.hpp"

#include "kiteopt/graph/exact_value.hpp"

namespace kiteopt::detail::model {
namespace {

// Returns false if a weight becomes unknown.
bool add_term(std::map<NodeId, Exact>& sum, NodeId id, Exact weight) {
  const auto [entry, fresh] = sum.try_emplace(id, weight);
  if (!fresh) entry->second = entry->second + weight;
  const bool known = entry->second.is_known();
  if (entry->second.is_zero()) sum.erase(entry);
  return known;
}

}  // namespace

std::optional<Dependence::ExactSum> Dependence::sum_of(int j) const {
  if (formulation_ == nullptr) return std::nullopt;
  const Graph& graph = formulation_->model.graph;
  const auto fixed_value = [&](NodeId id) {
    const Node& node = graph[id];
    if (node.op != Op::variable && node.op != Op::parameter) return exact_value(graph, id);
    return Exact::of(
        named((node.op == Op::variable ? box_ : formulation_->parameters)[node.number], unnamed));
  };
  const auto is_fixed = [&](NodeId id) { return fixed_value(id).is_rational(); };
  ExactSum sum;
  bool known = true;
  const auto add = [&](NodeId id, Exact weight) {
    known = known && (is_fixed(id) ? add_term(sum, no_node, weight * fixed_value(id))
                                   : add_term(sum, id, weight));
  };
  for_each_summand(graph, formulation_->conditions[j - 1].node, Exact{1, 1}, is_fixed, fixed_value,
                   add);
  return known ? std::optional(sum) : std::nullopt;
}

std::optional<Dependence::ExactSum> Dependence::reduced(int j) const {
  std::optional<ExactSum> sum = sum_of(j);
  for (const ExactSum& zero : zeros_) {
    if (!sum) break;
    const auto [last, weight] = *zero.rbegin();
    const auto found = sum->find(last);
    if (found == sum->end()) continue;
    const Exact factor = -found->second / weight;
    for (const auto& [id, own] : zero) {
      if (!add_term(*sum, id, factor * own)) return std::nullopt;
    }
  }
  return sum;
}

void Dependence::assume_zero(int j) {
  std::optional<ExactSum> sum = reduced(j);
  if (sum && !sum->empty() && sum->rbegin()->first != no_node) zeros_.push_back(std::move(*sum));
}

Exact Dependence::value_of(int j) const {
  const std::optional<ExactSum> sum = reduced(j);
  if (!sum) return {};
  if (sum->empty()) return {0, 1};
  return sum->rbegin()->first == no_node ? sum->rbegin()->second : Exact();
}

}  // namespace kiteopt::detail::model
