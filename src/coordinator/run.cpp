#include "coordinator/run.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "coordinator/parallel/distributed_group.hpp"
#include "coordinator/reduced_search.hpp"
#include "coordinator/stages.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// By least squares to rows of data, or by a likelihood.
bool is_a_fit(const PreparedModel& model) {
  const Layout& layout = *model.layout;
  if (model.structure != nullptr) return false;
  return (layout.residuals > 0 && layout.data_columns > 0) || layout.is_loss ||
         layout.omitted.relaxation;
}

}  // namespace

Run::Run(const PreparedModel& model, const SearchInput& given, SolveContext& shared, Ranks* others,
         const Model* part)
    : prepared(model),
      input(given),
      context(shared),
      ranks(others),
      group_(others == nullptr
                 ? std::make_unique<WorkerGroup>(model, given, shared)
                 : std::make_unique<DistributedGroup>(model, given, shared, *others, part)),
      phases_(*group_, given, shared, is_a_fit(model)) {
  group_->add_search_box();
  // That bound costs as much as some hundred boxes, however many rows there are.
  if (may_have_predictors(model) && model.layout->variables > 3) next_reduction_ = 512;
  if (model.layout->constraints == 0) return;
  feasible_search = std::make_unique<points::FeasibleSearch>(model, given, lead(), shared.limits,
                                                             group_->box_cost());
  if (feasible_search->is_large()) phases_.expect_costly_boxes();
  // A box with constraints costs as much as a hundred without.
  next_reduction_ = 24;
}

void Run::try_start(std::span<const double> point) {
  lead().try_start(point);
  if (feasible_search) feasible_search->try_start(point);
}

void Run::try_lowest_boxes() {
  if (feasible_search && !is_closed() && context.reason() == Reason::none)
    feasible_search->try_boxes(group_->boxes());
}

void Run::advance(std::uint64_t boxes) {
  // A search that begins after the end still gives a bound.
  if (context.reason() != Reason::none) boxes = state().counts.boxes == 0 ? 1 : 0;
  if (feasible_search && !std::exchange(has_begun_, true) && context.reason() == Reason::none)
    begin_with_constraints();
  const std::uint64_t first = state().counts.boxes;
  while (!is_over() && state().counts.boxes - first < boxes) {
    // A trace needs samples of the bounds from short searches too.
    std::uint64_t brief = input.trace != nullptr ? 1 + state().counts.boxes / 16 : boxes;
    if (feasible_search) brief = std::min(brief, feasible_search->boxes_until_due());
    const std::uint64_t before = state().counts.boxes;
    group_->advance(std::min(
        {brief, boxes - (before - first), std::max<std::uint64_t>(context.boxes_left(), 1)}));
    if (feasible_search) feasible_search->look_if_due();
    context.count_boxes(state().counts.boxes - before);
    if (feasible_search && group_->open_boxes() == 0) try_lowest_boxes();
    if (state().counts.boxes >= next_reduction_) try_reduction();
    phases_.review(outside_bound_, earlier_boxes);
    if (feasible_search && !is_over()) review_constraints();
    group_->keep_memory();
    if (sufficient_value > -infinity && has_settled_sufficient_value()) context.stop(Reason::boxes);
    const bool stopped = !is_over() && !context.allows();
    context.rest();
    if (stopped) return;
  }
}

// Finding the lower bound can take as long as reading all boxes, so this looks ever less often.
bool Run::has_settled_sufficient_value() {
  if (state().incumbent.value() < sufficient_value) return true;
  const std::uint64_t boxes = state().counts.boxes;
  if (boxes < next_bound_check_) return false;
  next_bound_check_ = boxes + boxes / 8;
  return bounds().lower() >= sufficient_value;
}

void Run::begin_with_constraints() {
  const points::ConvexBound found = feasible_search->begin();
  if (found.lower == -infinity) return;
  raise_bound(found.lower);
  if (is_closed() && !input.goal.is_value_only() && state().counts.boxes == 0 && earlier_boxes == 0)
    restart(found.box);
  if (is_closed()) phases_.review(outside_bound_, earlier_boxes);
}

// Some points are proved only after many attempts, so it goes on for several times as long as it
// took to get there.
bool Run::cannot_decide_feasibility() {
  const points::Candidates::Unproved& unproved = feasible_search->unproved();
  const double work = feasible_search->search_work() + feasible_search->functions().work;
  if (unproved.value >= state().threshold() || work < next_review_) return false;
  next_review_ = 1.1 * work;
  if (may_widen_tolerance && state().incumbent.value() == infinity && unproved.count >= 20 &&
      work > 8e9)
    return true;
  const double gap = std::max({unproved.value - input.tolerance.threshold(unproved.value),
                               1e-7 * std::abs(unproved.value), 1e-7});
  const bool would_close = std::abs(bounds().lower() - unproved.value) <= gap;
  undecided_since_ = would_close ? std::min(undecided_since_, work) : infinity;
  return work > (may_widen_tolerance ? 2 * undecided_since_ + 2e8 : 8 * undecided_since_ + 4e9);
}

void Run::review_constraints() {
  if (state().phase != Phase::closing) return;
  if (!has_sought_ray_ && state().incumbent.value() < infinity) {
    has_sought_ray_ = true;
    if (bounds().lower() == -infinity) ray = find_ray(*this);
  }
  is_undecided = ray.empty() && cannot_decide_feasibility();
  if (!ray.empty() || is_undecided || state().counts.boxes > patience) phases_.give_up();
}

// With one bound for all boxes along a curve, the search follows one of them down to a good point.
void Run::try_reduction() {
  next_reduction_ = to_the_end;
  if (!input.method.reduction || !input.goal.keeps_only_minimizers() || input.sides.size() < 2 ||
      state().phase != Phase::closing || is_closed())
    return;
  const ReducedBound found = search_reduced(*this);
  credit(found.stats);
  if (found.unfinished) next_reduction_ = (found.on_curves ? 4 : 8) * state().counts.boxes;
  if (!found.point.empty() && context.reason() == Reason::none)
    feasible_search->try_start(feasible_search->functions().within_box(found.point));
  if (!found.boxes.empty()) restart(found.boxes);
  // Newton's method narrows such a box at once, unless a kink runs through it. Bisection would then
  // take too long, so narrowing gets little effort.
  if (found.is_nearly_a_point && found.lower >= state().threshold()) phases_.expect_curves();
  if (found.lower <= bounds().lower()) return;
  raise_bound(found.lower);
  if (!found.on_curves) return;
  group_->raise_bounds(found.lower);
  phases_.expect_curves();
}

void Run::restart(std::span<const Interval> sides) {
  raise_bound(bounds().lower());
  group_->clear();
  state().least_dropped = infinity;
  for (std::size_t first = 0; first < sides.size(); first += input.sides.size())
    group_->add_box(sides.subspan(first, input.sides.size()));
  phases_.restart();
}

void Run::raise_bound(double bound) { outside_bound_ = std::max(outside_bound_, bound); }

double Run::own_bound() const { return std::min(state().least_dropped, group_->lower_bound()); }

Interval Run::bounds() const {
  const State& known = state();
  const double lower = std::max(own_bound(), outside_bound_);
  return {std::min(lower, known.incumbent.value()), known.incumbent.value()};
}

bool Run::is_closed() const {
  const Interval minimum = bounds();
  return minimum.lower() >= input.tolerance.threshold(minimum.upper());
}

bool Run::is_accepted() const {
  const Interval minimum = bounds();
  return minimum.lower() >= input.tolerance.accepted_threshold(minimum.upper());
}

void Run::credit(const Stats& stats) {
  Counts more{stats.boxes, stats.function, stats.gradient, stats.hessian, stats.max_list};
  for (const StepStats& step : stats.steps) more.steps[step_number(step.name)] = step;
  add(elsewhere_, more);
}

Counts Run::counts() const {
  Counts all = state().counts;
  add(all, elsewhere_);
  return all;
}

}  // namespace kiteopt::detail::coordinator
