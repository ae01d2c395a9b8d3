#include "coordinator/stages.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/recycler.hpp"
#include "core/solver/clusters.hpp"
#include "core/solver/paving.hpp"
#include "core/solver/sides.hpp"
#include "core/systems.hpp"
#include "points/findings.hpp"
#include "points/verify/feasibility.hpp"
#include "points/verify/uniqueness.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// What the proofs of uniqueness may cost once the run has had to end.
constexpr std::int64_t hurried_proof_cost = 50'000'000;

Stats to_stats(const Counts& counts) {
  Stats stats{counts.boxes,
              counts.function,
              counts.gradient,
              counts.hessian,
              counts.max_list,
              0,
              spare_vector<StepStats>()};
  stats.steps.reserve(step_names().size());
  for (std::size_t k = 0; k < counts.steps.size(); ++k) {
    if (counts.steps[k].boxes == 0) continue;
    stats.steps.push_back(counts.steps[k]);
    stats.steps.back().name = step_names()[k];
  }
  return stats;
}

// Of the lowest boxes, the narrowest tells the place best.
std::vector<Interval> lowest_box(Run& run) {
  const std::size_t n = run.input.sides.size();
  const auto rank = [n](const StoredBox* box) {
    double size = 0;
    for (const Interval side : std::span(box->sides(), n))
      size += std::min(side.upper() - side.lower(), 1e300);
    return std::pair(box->lower_bound, size);
  };
  const Vector<const StoredBox*> boxes = run.group().boxes();
  if (boxes.empty()) return {};
  const StoredBox* const lowest = std::ranges::min(boxes, {}, rank);
  return {lowest->sides(), lowest->sides() + n};
}

// A limit that ends only work beyond what the caller asked for leaves the problem solved.
bool has_done_what_was_asked(const Run& run, Reason stopped) {
  const Tolerance& tolerance = run.input.tolerance;
  const bool beyond = run.phases().is_in_overtime() || tolerance.scales_widths ||
                      tolerance.accepted > tolerance.absolute;
  return beyond && stopped != Reason::interrupt && run.is_accepted();
}

void note_unfinished_work(const Run& run, Reason stopped, Result& result) {
  const bool ended_by_limit = stopped != Reason::none && !run.is_over();
  if (!ended_by_limit && !run.phases().ran_out_of_overtime()) return;
  std::string note = run.is_closed()
                         ? "Narrowing the boxes"
                         : "Closing the gap to the scale of the objective's small values";
  if (ended_by_limit) {
    note += stopped == Reason::boxes ? " ended at the limit on boxes."
                                     : (stopped == Reason::time ? " ended at the time limit."
                                                                : " ended at the memory limit.");
  } else {
    note +=
        " ended at the effort that it gets by default. With a time limit, it goes on until then.";
  }
  result.notes.push_back(std::move(note));
}

// The best point is not narrowed with its box, so it may lie a little outside. Null unless one
// cluster is near, and far nearer than any other.
const Minimizer* cluster_at(const Run& run, std::span<const Minimizer> clusters,
                            std::span<const double> best) {
  const Minimizer* nearest = nullptr;
  double least = infinity;
  double next = infinity;
  for (const Minimizer& cluster : best.empty() ? std::span<const Minimizer>() : clusters) {
    double distance = 0;
    for (int i = 0; i < std::ssize(best); ++i) {
      const double away =
          std::max({cluster.box[i].lower() - best[i], best[i] - cluster.box[i].upper(), 0.0});
      const bool differs = away > 0 && run.feasible_search->functions().table.is_integer(i);
      distance = std::max(
          distance, differs ? infinity : away / (run.input.sides[i].scale + std::abs(best[i])));
    }
    next = std::min(next, std::max(least, distance));
    if (distance < least) nearest = &cluster;
    least = std::min(least, distance);
  }
  return least < 1e-3 && 10 * least < next ? nearest : nullptr;
}

void prove_unique(Run& run, std::vector<Minimizer>& clusters, Result& result) try {
  run.lead().prove_unique(clusters);
  if (!run.feasible_search) return;
  const Minimizer* const at_best = cluster_at(run, clusters, result.best_point);
  for (Minimizer& cluster : clusters) {
    // Without constraints in the way it is unique already, and that box stays.
    if (cluster.unique && &cluster != at_best) continue;
    Minimizer proved = cluster;
    std::vector<Interval> multipliers = prove_unique(run.feasible_search->functions(), proved);
    if (&cluster == at_best) result.multiplier_enclosures = std::move(multipliers);
    if (!cluster.unique) cluster = std::move(proved);
  }
} catch (const LimitReached&) {  // Its matrices do not fit. The boxes hold without that proof.
  return;
}

// The local searches have run far along the ray, so a point near 0 is of more use.
void describe_ray(Run& run, Result& result) {
  points::Functions& functions = run.feasible_search->functions();
  result.reason = Reason::ray;
  result.ray = run.ray;
  run.stalled_box.clear();
  if (auto found = prove_feasible(functions, std::vector<double>(run.input.sides.size()))) {
    result.minimum = {-infinity, found->upper_bound};
    result.best_point = std::move(found->point);
    result.best_box = std::move(found->box);
  }
}

void describe_constraints(Run& run, Result& result) {
  points::Functions& functions = run.feasible_search->functions();
  const bool stalled = result.status == Status::stalled;
  if (stalled && !run.ray.empty()) describe_ray(run, result);
  if (stalled && run.is_undecided)
    points::describe_unproved(functions, run.feasible_search->unproved().point, result);
  points::describe(functions,
                   stalled && result.reason == Reason::precision ? run.group().boxes()
                                                                 : Vector<const StoredBox*>(),
                   result);
  if (result.reason == Reason::feasibility) run.stalled_box.clear();
}

// Whether some cluster is far wider than was asked for, as the hull of a curve is.
bool has_wide_cluster(std::span<const Minimizer> clusters, Vector<double> widths) {
  for (double& width : widths) width *= 8;
  return std::ranges::any_of(clusters, [&](const Minimizer& cluster) {
    return !cluster.unique && !is_narrow(cluster.box, widths);
  });
}

void list_minimizers(Run& run, Result& result) {
  const Vector<const StoredBox*> boxes = run.group().boxes();
  const bool hurried = run.context.reason() != Reason::none;
  const Vector<double> widths = widths_of(run.input);
  Vector<double> distances = widths;
  // Neighbouring integers stay apart.
  for (double& distance : distances)
    distance = run.feasible_search ? std::min(distance, 0.5) : distance;
  Clusters clusters = cluster(boxes, distances, hurried);
  const bool affordable =
      !hurried || std::ssize(clusters.list) * run.group().box_cost() < hurried_proof_cost;
  // A proof shrinks its cluster to the minimizer.
  if (affordable && run.input.goal.keeps_only_minimizers()) {
    prove_unique(run, clusters.list, result);
    // Clusters that lie close beside one minimizer have each become a box around it.
    if (join_overlapping(clusters.list)) prove_unique(run, clusters.list, result);
  }
  result.minimizers = std::move(clusters.list);
  result.narrowed = !clusters.coarse && std::ranges::all_of(boxes, [&](const StoredBox* box) {
    return is_narrow({box->sides(), widths.size()}, widths);
  });
  if (!result.has_objective && has_wide_cluster(result.minimizers, widths))
    result.paving = pave(boxes, widths.size(), hurried);
}

}  // namespace

Result verdict_of(Run& run, Reason stopped) {
  State& known = run.state();
  run.group().gather();
  run.try_lowest_boxes();
  Result result;
  if (run.feasible_search) result.status = Status::infeasible;
  result.has_objective = !run.feasible_search || !is_system(run.prepared.written);
  if (const Interval minimum = run.bounds(); minimum.lower() < infinity) {
    result.minimum = minimum;
    if (stopped != Reason::none && !run.is_over() && !has_done_what_was_asked(run, stopped)) {
      result.status = Status::limit;
      result.reason = stopped;
    } else if (run.is_accepted()) {
      result.status = Status::solved;
    } else {
      result.status = Status::stalled;
      result.reason = Reason::precision;
      run.stalled_box = lowest_box(run);
    }
    if (minimum.lower() < run.sufficient_value && run.sufficient_value <= minimum.upper())
      result.paving = {lowest_box(run)};
  }
  result.best_point = copy_of(known.incumbent.point());
  if (!known.incumbent.box().empty()) result.best_box = copy_of(known.incumbent.box());
  if (run.feasible_search) describe_constraints(run, result);
  result.stats = to_stats(run.counts());
  result.notes = size_notes(run.prepared, run.input);
  if (!known.lifting_note.empty()) result.notes.push_back(known.lifting_note);
  if (result.status == Status::solved) note_unfinished_work(run, stopped, result);
  return result;
}

Result result_of(Run& run, Reason stopped) {
  Result result = verdict_of(run, stopped);
  if (!run.input.goal.is_value_only() && !result.minimum.is_empty() && result.ray.empty())
    list_minimizers(run, result);
  return result;
}

}  // namespace kiteopt::detail::coordinator
