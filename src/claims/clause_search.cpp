// A clause is false where the margins of its strict comparisons are at most 0, and the others are
// below 0. So with each margin ≤ 0 as a constraint, it holds exactly if the greatest margin of the
// other comparisons has no value below 0. If all are strict, their greatest has to stay above 0.
#include "claims/clause_search.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "claims/counterexample.hpp"
#include "claims/evident.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail::claims {
namespace {

constexpr double least_positive = std::numeric_limits<double>::denorm_min();

// The comparison holds exactly where its margin is at least this.
double least_margin(bool is_strict) { return is_strict ? least_positive : 0; }

bool is_all_strict(const Clause& clause) {
  return std::ranges::all_of(clause, &Comparison::is_strict);
}

Model margin_problem(const Claim& claim, const Clause& clause) {
  Model model = claim.model;
  Graph& graph = model.graph;
  const bool is_strict = is_all_strict(clause);
  Array<Condition> conditions = claim.conditions;
  NodeId objective = no_node;
  for (const Comparison each : clause) {
    const NodeId margin = margin_of(graph, each);
    // A box without constraints costs far less, and has Newton's method.
    if (clause.size() > 1 || !claim.conditions.empty())
      conditions.push({Op::if_nonpositive, margin});
    if (each.is_strict == is_strict)
      objective = objective == no_node ? margin : graph.apply(Op::max, objective, margin);
  }
  model.root = chain_of(graph, objective == no_node ? graph.constant(-1) : objective, conditions);
  return model;
}

std::vector<double> centre_of(std::span<const Interval> box) {
  std::vector<double> centre;
  for (const Interval side : box) {
    centre.push_back(is_bounded(side) ? 0.5 * side.lower() + 0.5 * side.upper()
                                      : std::clamp(0.0, side.lower(), side.upper()));
  }
  return centre;
}

}  // namespace

Result Inquiry::solve(Model model, Options wishes) {
  wishes.value_only = true;
  wishes.parameters = options.parameters;
  wishes.threads = options.threads;
  wishes.time_limit = options.time_limit;
  wishes.memory_limit = options.memory_limit;
  wishes.progress = options.progress;
  if (options.box_limit < UINT64_MAX)
    wishes.box_limit = options.box_limit - std::min(boxes, options.box_limit);
  Result result = GenericSolver(std::move(model), {}).solve(claim.box, wishes, limits);
  ++searches;
  boxes += result.stats.boxes;
  return result;
}

Finding decide(Inquiry& inquiry, const Clause& clause, Effort effort) {
  Claim& claim = inquiry.claim;
  const Options& options = inquiry.options;
  if (const Evidence seen = evidence_for(claim, clause, options.parameters); seen != Evidence::none)
    return {Truth::proved, seen == Evidence::tight};
  const double needed = least_margin(is_all_strict(clause));
  // Only the sign matters, so a lower bound of a tenth of the best value closes the gap.
  Options wishes{.rel_tol = 9, .sufficient_value = needed};
  const bool has_own_limit = effort == Effort::thorough && options.time_limit == infinity &&
                             options.box_limit == UINT64_MAX;
  if (effort == Effort::thorough) wishes.abs_tol = 0;
  if (has_own_limit)
    wishes.box_limit = claim.conditions.empty() && clause.size() == 1 ? 1'000'000 : 50'000;
  const Result result = inquiry.solve(margin_problem(claim, clause), wishes);
  if (result.minimum.is_empty()) return {Truth::proved};
  if (result.minimum.lower() >= needed) return {Truth::proved, result.minimum.lower() == 0};

  const bool is_false = result.minimum.upper() < needed;
  const std::vector<Interval>& lowest = result.paving.empty() ? result.best_box : result.paving[0];
  Finding finding{.truth = is_false ? Truth::refuted : Truth::undecided, .margin = result.minimum};
  // Boxes that close the gap are dropped, so the best point may be all that tells the place.
  finding.place.box = is_false || lowest.empty() ? result.best_box : lowest;
  finding.place.point = is_false ? result.best_point : centre_of(finding.place.box);
  if (!is_false && result.status == Status::limit &&
      !(has_own_limit && result.reason == Reason::boxes))
    finding.limit = result.reason;
  try {
    for (const std::vector<double>& guess : {result.best_point, finding.place.point}) {
      if (guess.empty()) continue;
      if (auto place = counterexample_near(claim, clause, options.parameters, guess))
        return {.truth = Truth::refuted, .place = std::move(*place)};
    }
  } catch (const LimitReached& reached) {
    if (!is_false) finding.limit = reached.reason;
  }
  return finding;
}

}  // namespace kiteopt::detail::claims
