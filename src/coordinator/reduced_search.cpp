#include "coordinator/reduced_search.hpp"

#include <algorithm>

#include "coordinator/stages.hpp"
#include "coordinator/sub_search.hpp"
#include "model/presolve/presolve.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// If the postsolved boxes of all minimizers are feasible, both problems have the same minimum, and
// so those boxes hold the minimizers of both. Otherwise it returns none.
std::vector<Interval> feasible_boxes(const Run& run, const model::Postsolve& postsolve,
                                     const Result& result) {
  std::vector<Interval> boxes;
  for (const Minimizer& cluster : result.minimizers) {
    const std::vector<Interval> box = postsolve.enclose(cluster.box);
    for (std::size_t i = 0; i < box.size(); ++i) {
      const bool inside = !box[i].is_empty() && run.input.sides[i].inner.contains(box[i]);
      if (postsolve.is_eliminated(i) && !inside) return {};
    }
    if (std::ranges::min(run.feasible_search->functions().on(box).levels) < regularity::defined)
      return {};
    boxes.insert(boxes.end(), box.begin(), box.end());
  }
  return boxes;
}

void add_postsolved(const Run& run, const model::Postsolve& postsolve, const Result& result,
                    ReducedBound& found) {
  // A bound of ∞ is not passed on: the search of the original problem proves infeasibility.
  if (found.lower == infinity) found.lower = -infinity;
  if (!result.best_point.empty()) {
    const std::vector<Interval> point(result.best_point.begin(), result.best_point.end());
    for (const Interval x : postsolve.enclose(point))
      found.point.push_back(estimate(broadcast<double>(x)));
  }
  if (result.status == Status::solved) found.boxes = feasible_boxes(run, postsolve, result);
}

ReducedBound search_presolved(const Run& run, model::Presolved presolved) {
  const std::optional<model::Postsolve>& postsolve = presolved.postsolve;
  const bool value_only = !postsolve || run.input.goal.is_value_only();
  const Tolerance& tolerance = run.input.tolerance;
  Method method = run.input.method;
  // Poles that the dropped bounds had kept out would be costly, and give nothing.
  if (postsolve) method.asymptotics = false;
  Tolerance narrower{tolerance.absolute / 4, tolerance.relative / 4,
                     value_only ? 0 : tolerance.width};
  narrower.scales_widths = tolerance.scales_widths;
  const auto held = run.context.hold_memory(run.group().bytes());
  SubSearch reduced(run, std::move(presolved.formulation), std::move(presolved.sides), method,
                    narrower, {value_only ? Goal::Keeps::value : Goal::Keeps::minimizers});
  Run& search = reduced.run();
  search.advance(run.feasible_search
                     ? static_cast<std::uint64_t>(0.5 * run.feasible_search->search_work()) /
                           search.group().box_cost()
                     : run.state().counts.boxes);
  const bool over = search.is_over();
  const Result result = over ? result_of(search, Reason::none) : verdict_of(search, Reason::none);
  ReducedBound found{search.bounds().lower(), result.stats, !over, !postsolve};
  if (postsolve) add_postsolved(run, *postsolve, result, found);
  return found;
}

}  // namespace

ReducedBound search_reduced(const Run& run) try {
  const model::Formulation* const formulation = model::shared_formulation(run.input);
  const auto presolve = run.feasible_search ? model::substitute : model::aggregate;
  std::optional<model::Presolved> presolved =
      formulation == nullptr ? std::nullopt : presolve(*formulation, run.input);
  if (presolved) return search_presolved(run, std::move(*presolved));
  return bound_by_predictors(run).value_or(ReducedBound());
} catch (const LimitReached&) {  // The run is as it was, and sees the limit for itself.
  return {};
}

}  // namespace kiteopt::detail::coordinator
