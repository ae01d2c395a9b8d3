#include "claims/clauses.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::claims {
namespace {

// The disjunction of some comparisons, and of nodes that are still to be taken apart.
struct PartialClause {
  Clause comparisons;
  std::vector<NodeId> pending;

  auto operator<=>(const PartialClause&) const = default;
};

class NormalForm {
 public:
  explicit NormalForm(const Graph& graph) : graph_(graph) {}

  std::vector<Clause> of(NodeId truth) {
    add({{}, {truth}});
    while (!waiting_.empty()) {
      PartialClause next = std::move(waiting_.back());
      waiting_.pop_back();
      expand(std::move(next));
    }
    return std::move(clauses_);
  }

 private:
  void add(PartialClause clause) {
    // Distributing "or" over "and" can take exponential room.
    constexpr std::size_t most_entries = 5'000'000;
    check_limits_now_and_then();
    entries_ += 1 + clause.comparisons.size() + clause.pending.size();
    if (entries_ > most_entries) {
      throw std::invalid_argument(
          "kiteopt: the claim has too many cases, as when many 'and' stand within an 'or'; write "
          "those as one comparison of a max or a min");
    }
    if (seen_.insert(clause).second) waiting_.push_back(std::move(clause));
  }

  void add(PartialClause clause, NodeId alternative) {
    clause.pending.push_back(alternative);
    add(std::move(clause));
  }

  // A clause with both a comparison and its negation is true.
  static bool extend(Clause& clause, Comparison more) {
    if (std::ranges::binary_search(clause, Comparison{more.node, !more.is_strict})) return false;
    const auto at = std::ranges::lower_bound(clause, more);
    if (at == clause.end() || *at != more) clause.insert(at, more);
    return true;
  }

  void add_branch(PartialClause clause, Comparison not_taken, NodeId branch) {
    if (!is_true(branch) && extend(clause.comparisons, not_taken)) add(std::move(clause), branch);
  }

  [[nodiscard]] bool is_true(NodeId id) const {
    return graph_[id].folded && graph_[id].value.lower() > 0;
  }

  // What is added last is expanded first, so the clauses come in the order of the claim's text.
  void expand(PartialClause clause) {
    if (clause.pending.empty()) return clauses_.push_back(std::move(clause.comparisons));
    const NodeId id = clause.pending.back();
    const Node& node = graph_[id];
    clause.pending.pop_back();
    if (is_true(id)) return;
    if (node.op == Op::min) {
      add(clause, node.b);
      add(std::move(clause), node.a);
    } else if (node.op == Op::max) {
      clause.pending.push_back(node.a);
      add(std::move(clause), node.b);
    } else if (is_choice(node.op)) {
      add_branch(clause, {node.a, false}, node.c);
      add_branch(std::move(clause), {node.a, true}, node.b);
    } else if ((node.folded && node.value.upper() <= 0) || extend(clause.comparisons, {id, true})) {
      add(std::move(clause));
    }
  }

  const Graph& graph_;
  std::vector<PartialClause> waiting_;
  std::set<PartialClause> seen_;
  std::size_t entries_ = 0;
  std::vector<Clause> clauses_;
};

}  // namespace

std::vector<Clause> clauses_of(const Graph& graph, NodeId truth) {
  return NormalForm(graph).of(truth);
}

NodeId margin_of(Graph& graph, Comparison comparison) {
  if (comparison.is_strict) return comparison.node;
  const Node node = graph[comparison.node];
  if (node.op == Op::negate) return node.a;
  return node.op == Op::subtract ? graph.apply(Op::subtract, node.b, node.a)
                                 : graph.apply(Op::negate, comparison.node);
}

NodeId truth_of_at_most_zero(Graph& graph, NodeId excess) {
  const NodeId yes = graph.constant(1);
  return graph.apply(Op::chi, excess, yes, graph.constant(0));
}

}  // namespace kiteopt::detail::claims
