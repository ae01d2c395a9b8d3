#include "coordinator/attempt.hpp"

#include <algorithm>
#include <utility>

#include "certificate/certificate.hpp"
#include "coordinator/checkpoint/checkpoint.hpp"
#include "coordinator/plot_data.hpp"
#include "core/solver/clusters.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/solver/search_trace.hpp"
#include "points/local/linearization.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// Without an objective `best_box` holds a solution, and so does a box around it. Only one such box
// is marked, so that the solution is counted once.
void mark_existence(Result& result) {
  for (std::vector<Minimizer>* const list : {&result.minimizers, &result.minimizers_within}) {
    for (Minimizer& cluster : *list) cluster.exists = cluster.exists || cluster.unique;
  }
  if (result.has_objective || result.best_point.empty()) return;
  const auto around = std::ranges::find_if(result.minimizers, [&](const Minimizer& cluster) {
    return encloses(cluster.box, result.best_box);
  });
  if (around != result.minimizers.end()) around->exists = true;
}

}  // namespace

// An automatic tolerance of the constraints is the one that the result has ended with.
Result::Certificate certify(const Setting& setting, const Tolerance& gap, const Result& result) {
  const auto& [prepared, box, options, context, ranks] = setting;
  const SearchInput input = make_input(prepared, box, options, result.feasibility_tol);
  const auto after_box = [&context = context] {
    context.count_boxes(1);
    context.allows();
    return context.reason();
  };
  return certificate::write_certificate({prepared, input, options, gap, context.limits, after_box},
                                        result);
}

Attempt::Attempt(const Setting& setting, SearchInput& input)
    : run(setting.prepared, input, setting.context, setting.ranks),
      setting_(setting),
      wishes_{setting.options.all_digits, setting.options.start} {
  if (setting.options.abs_tol == usual_abs_tol) input.tolerance.absolute *= objective_scale(run);
  if (run.feasible_search) run.feasible_search->functions().tolerance = input.tolerance;
  run.sufficient_value = setting.options.sufficient_value;
  outer_meter_ = setting.context.follow(std::ref(meter_));
}

Attempt::~Attempt() { setting_.context.follow(std::move(outer_meter_)); }

Result Attempt::search(std::uint64_t key) {
  if (!run.input.start.empty()) run.try_start(run.input.start);
  if (const std::span<const double> reached = run.state().incumbent.point(); wishes_.is_a_fit)
    wishes_.from_start.assign(reached.begin(), reached.end());
  Result result = search_or_resume(run, key);
  result.feasibility_tol = run.input.tolerance.inequality.nearest;
  return result;
}

void Attempt::complete(Result& result) {
  const Options& options = setting_.options;
  if (Checkpoint* const checkpoint = std::exchange(setting_.context.checkpoint, nullptr)) {
    checkpoint->close();
    result.checkpoint_error = checkpoint->error();
  }
  if (run.prepared.layout->equality_slot != 0) result.equality_tol = options.equality_tol;
  choose_best_point(run, wishes_, result);
  if (!run.stalled_box.empty()) diagnose(run.prepared, run.input, run.stalled_box, result);
  const bool is_for_a_claim = options.sufficient_value > -infinity;
  if (!is_for_a_claim) prove_within_finite_box(run, wishes_, result);
  if (options.standard_errors) estimate_covariance(run, result);
  if (result.best_box.empty()) result.best_box = box_at(result.best_point, run.input.sides);
  mark_existence(result);
  if (result.status == Status::infeasible && !is_for_a_claim) find_conflict(run, result);
  for (const Interval enclosure : result.multiplier_enclosures)
    result.multipliers.push_back(midpoint(broadcast<double>(enclosure)) + 0.0);
  if (run.feasible_search && !result.best_point.empty() && result.multipliers.empty() &&
      result.ray.empty() && !is_for_a_claim)
    result.multipliers =
        run.prepared.layout->is_system
            ? std::vector<double>(result.constraints.size())
            : points::estimate_multipliers(run.feasible_search->functions(), result.best_point);
  result.maximized = run.prepared.written.maximize;
  if (result.maximized) result.minimum = -result.minimum;
  result.stats.seconds = run.context.seconds();
  if (SearchTrace* const trace = run.input.trace; trace != nullptr && trace->wants_plot_data)
    trace->plot_data = std::make_shared<const PlotData>(plot_data_of(run, result));
  if (!options.certificate.empty())
    result.certificate = certify(setting_, run.input.tolerance, result);
}

}  // namespace kiteopt::detail::coordinator
