#include "claims/denial.hpp"

#include <vector>

#include "claims/definedness.hpp"
#include "coordinator/attempt.hpp"
#include "coordinator/generic.hpp"

namespace kiteopt::detail::claims {

Model denial_of(const Claim& claim, std::span<const Clause> clauses,
                const std::set<Comparison>& tight) {
  Model model = claim.model;
  Graph& graph = model.graph;
  const Extension extension = extension_of(graph, claim.truth);
  const NodeId yes = graph.constant(1);
  const NodeId no = graph.constant(-1);
  // Nodes that are all at most 0 where the clause is false.
  const auto margins_of = [&](const Clause& clause) {
    std::vector<NodeId> margins;
    for (const Comparison each : clause) {
      const NodeId image = extension.images[each.node];
      margins.push_back(!each.is_strict && tight.contains(each)
                            ? graph.apply(Op::chi, image, yes, no)
                            : margin_of(graph, {image, each.is_strict}));
    }
    if (margins.empty()) margins.push_back(no);
    return margins;
  };
  const auto fold = [&](Op op, const std::vector<NodeId>& nodes) {
    NodeId folded = nodes.empty() ? yes : nodes.front();
    for (std::size_t k = 1; k < nodes.size(); ++k) folded = graph.apply(op, folded, nodes[k]);
    return folded;
  };
  // Constraints of their own get stronger bounds than their maximum.
  std::vector<NodeId> denials;
  if (clauses.size() == 1) {
    denials = margins_of(clauses.front());
  } else {
    for (const Clause& clause : clauses) denials.push_back(fold(Op::max, margins_of(clause)));
    denials = {fold(Op::min, denials)};
  }
  Array<Condition> conditions = claim.conditions;
  for (const NodeId denial : denials) {
    conditions.push(
        {Op::if_nonpositive, extension.definedness == no_node
                                 ? denial
                                 : graph.apply(Op::chi, extension.definedness, no, denial)});
  }
  model.root = chain_of(graph, graph.constant(0), conditions);
  return model;
}

// The certificate's own search needs nothing of an earlier one but its conclusion.
Result::Certificate certify_infeasible(const Model& denial, const Box& box, const Options& options,
                                       Limits& limits) {
  const StoredModel written(denial);
  const auto code = coordinator::GenericCode::of(denial, {});
  const PreparedModel prepared = code->prepared(written.view());
  coordinator::SolveContext context(options, false, limits);
  context.follow([] { return Progress{.minimum = Interval::entire()}; });
  Result infeasible;
  infeasible.status = Status::infeasible;
  return with_upward_rounding([&] {
    return coordinator::certify({prepared, box, options, context, nullptr}, {}, infeasible);
  });
}

}  // namespace kiteopt::detail::claims
