#include "run/verdict.hpp"

#include <algorithm>
#include <vector>

#include "constraints/findings.hpp"
#include "constraints/uniqueness.hpp"
#include "run/omissions.hpp"
#include "solver/clusters.hpp"

namespace kiteopt::detail {
namespace {

// What the proofs of uniqueness may cost once the run has had to end.
constexpr std::int64_t hurried_proof_cost = 50'000'000;

Stats to_stats(const Counts& counts) {
  Stats stats{
      counts.boxes, counts.function, counts.gradient, counts.hessian, counts.max_list, 0, {}};
  stats.steps.reserve(counts.steps.size());
  for (std::size_t k = 0; k < counts.steps.size(); ++k) {
    if (counts.steps[k].boxes == 0) continue;
    stats.steps.push_back(counts.steps[k]);
    stats.steps.back().name = step_names[k];
  }
  return stats;
}

// The narrowest tells the place best.
void find_unbounded_box(Run& run) {
  const std::size_t n = run.input.sides.size();
  double least = infinity;
  for (const Record* box : run.group().boxes()) {
    if (box->lower_bound > -infinity) continue;
    double size = 0;
    for (const Interval side : std::span(box->sides(), n))
      size += std::min(side.upper() - side.lower(), 1e300);
    if (size >= least && !run.unbounded_box.empty()) continue;
    least = size;
    run.unbounded_box.assign(box->sides(), box->sides() + n);
  }
}

void prove_unique(Run& run, std::vector<Minimizer>& clusters) {
  run.lead().prove_unique(clusters);
  for (Minimizer& cluster : clusters) {
    if (run.feasible && !cluster.unique)
      constraints::prove_unique(run.feasible->functions(), cluster);
  }
}

void list_minimizers(Run& run, Result& result) {
  const Pool& pool = run.state().pool;
  const std::vector<const Record*> boxes = run.group().boxes();
  const bool hurried = run.context.reason() != Reason::none;
  // Neighbouring integers stay apart.
  const double near =
      run.feasible ? std::min(run.input.tolerance.width, 0.5) : run.input.tolerance.width;
  Clusters clusters = cluster(boxes, pool.variables(), near, hurried);
  if (!hurried || std::ssize(clusters.list) * run.group().box_cost() < hurried_proof_cost) {
    prove_unique(run, clusters.list);
    // Clusters that lie close beside one minimizer have each become a box around it.
    if (join_overlapping(clusters.list)) prove_unique(run, clusters.list);
  }
  result.minimizers = std::move(clusters.list);
  result.narrowed = !clusters.coarse && std::ranges::all_of(boxes, [&](const Record* box) {
    return std::all_of(box->sides(), box->sides() + pool.variables(),
                       [&](Interval side) { return is_narrow(side, run.input.tolerance.width); });
  });
}

}  // namespace

Result verdict_of(Run& run, Reason stopped) {
  State& known = run.state();
  run.group().gather();
  run.try_lowest_boxes();
  Result result;
  if (run.feasible) result.status = Status::infeasible;
  if (const Interval minimum = run.bounds(); minimum.lower() < infinity) {
    result.minimum = minimum;
    if (stopped != Reason::none && !run.is_over()) {
      result.status = Status::limit;
      result.reason = stopped;
    } else if (run.is_closed()) {
      result.status = Status::solved;
    } else {
      result.status = Status::stalled;
      result.reason = Reason::precision;
      if (minimum.lower() == -infinity) find_unbounded_box(run);
    }
  }
  result.best_point = known.best_point;
  result.best_box = known.best_box;
  if (run.feasible) {
    const bool stalled = result.status == Status::stalled;
    constraints::describe(run.feasible->functions(),
                          stalled ? run.group().boxes() : std::vector<const Record*>(), result);
    if (result.reason == Reason::feasibility) run.unbounded_box.clear();
  }
  result.stats = to_stats(run.counts());
  result.notes = omissions_of(run.prepared, run.input);
  return result;
}

Result result_of(Run& run, Reason stopped) {
  Result result = verdict_of(run, stopped);
  if (!run.input.value_only && !result.minimum.is_empty()) list_minimizers(run, result);
  return result;
}

}  // namespace kiteopt::detail
