#include "points/heuristics/local_solves.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/sorting.hpp"

namespace kiteopt::detail::points {

LocalSolves::LocalSolves(Functions& functions, const relax::Lifted& lifted, Candidates& candidates,
                         State& state)
    : functions_(functions),
      lifted_(lifted),
      candidates_(candidates),
      state_(state),
      propagation_(lifted) {
  for (int i = 0; i < lifted.variables; ++i) {
    if (functions.table.is_integer(i)) integers_.push_back(i);
  }
}

void LocalSolves::count_propagation() { functions_.work += std::exchange(propagation_.work, 0); }

bool LocalSolves::begin() {
  propagation_.undo(0);
  if (settled_for_ == state_.cutoff()) return has_points_;
  settled_for_ = state_.cutoff();
  std::vector<Range> box;
  box.reserve(lifted_.variables);
  for (const Side& side : functions_.input.sides) box.push_back(broadcast<double>(side.outer));
  has_points_ =
      propagation_.start(box, between(-infinity, state_.cutoff())) && propagation_.settle();
  functions_.work += 3 * propagation_.cost();
  count_propagation();
  return has_points_;
}

bool LocalSolves::fix(int i, double value) {
  const std::size_t mark = propagation_.mark();
  const bool possible = propagation_.assume(i, exactly(value));
  if (!possible) propagation_.undo(mark);
  count_propagation();
  return possible;
}

bool LocalSolves::fix_near(int i, double value, double towards) {
  if (width(range(i)) == 0) return true;
  value = std::clamp(value, range(i).lower(), range(i).upper);
  const double step = towards > value ? 1 : -1;
  return fix(i, value) || fix(i, value + step) || fix(i, value - step);
}

// The bounds that propagation has found are loosened, so that they do not become active beside the
// constraints that they come from. They fix a variable that has no more room than the tolerance
// gives.
std::vector<Interval> LocalSolves::bounds_for(std::vector<double>& start) const {
  const double least_room = std::min(100 * functions_.tolerance.equality.nearest, 1e-7);
  std::vector<Interval> bounds(start.size());
  for (int i = 0; i < lifted_.variables; ++i) {
    const Interval inner = functions_.input.sides[i].inner;
    const auto inside = [&](double x) { return smaller(larger(x, inner.lower()), inner.upper()); };
    const Range own = range(i);
    if (width(own) <= least_room + 1e-13 * mignitude(own)) {
      const bool at_lower = own.lower() <= inner.lower();
      bounds[i] =
          inside(at_lower ? own.lower() : (own.upper >= inner.upper() ? own.upper : midpoint(own)));
    } else {
      const double margin =
          functions_.table.is_integer(i) ? 0 : 0.05 * std::min(width(own), 1 + mignitude(own));
      bounds[i] = {inside(own.lower() - margin), inside(own.upper + margin)};
    }
    start[i] = smaller(larger(smaller(larger(start[i], own.lower()), own.upper), bounds[i].lower()),
                       bounds[i].upper());
  }
  return bounds;
}

LocalSolution LocalSolves::solve(std::vector<double> start, double barrier, int most_steps) {
  const relax::Lifted& lifted = *functions_.lifted();
  const std::vector<Interval> bounds = bounds_for(start);
  NonlinearProgram program(lifted, functions_.table, functions_.tolerance, bounds, start);
  const double most_work = std::max(1e7 * most_steps, 30.0 * most_steps * program.cost());
  LocalSolution solution = solve_locally(
      program, {functions_.tolerance, state_.incumbent.value(), barrier, most_steps, most_work},
      functions_.limits);
  functions_.work += solution.work + propagation_.cost();
  if (solution.violation < 1e-5 && solution.value < state_.incumbent.value() &&
      std::ranges::all_of(
          integers_,
          [&](int i) {
            return std::abs(solution.point[i] - std::round(solution.point[i])) < 1e-7;
          }))
    candidates_.try_itself_first(solution.point);
  return solution;
}

ConvexBound LocalSolves::bound_from(const LocalSolution& solution) {
  if (solution.point.empty() || !begin()) return {};
  ConvexBound found = bound_by_convexity(
      *functions_.lifted(), functions_.table, functions_.input.tolerance,
      propagation_.ranges().first(lifted_.variables), solution, state_.cutoff(), functions_.limits);
  functions_.work += found.work;
  found.lower = std::min(found.lower, state_.cutoff());
  return found;
}

// Those that go up come first, the surest first. Then those that go down, likewise.
std::vector<int> LocalSolves::rounding_order(std::span<const double> point, double threshold) {
  std::vector<int> order;
  std::ranges::copy_if(integers_, std::back_inserter(order),
                       [this](int i) { return width(range(i)) > 0; });
  random.shuffle(order);
  sort_stably(order, [&](int i) {
    const double above = point[i] - range(i).lower();
    const double fraction = above > 0.5 && std::abs(point[i] - std::round(point[i])) < 1e-4
                                ? 1
                                : point[i] - std::floor(point[i] + 1e-4);
    return std::round(1e3 * (fraction > threshold ? -fraction : fraction));
  });
  return order;
}

bool LocalSolves::round_one(int i, double value, double threshold) {
  const double below = std::floor(value + 1e-4);
  return fix_near(i, value - below > threshold ? below + 1 : below, value);
}

void LocalSolves::round(std::vector<double> point, double threshold, double barrier) {
  for (const int i : rounding_order(point, threshold)) {
    if (!round_one(i, point[i], threshold)) return;
  }
  solve(std::move(point), barrier);
}

void LocalSolves::dive(std::vector<double> point, double threshold) {
  for (int solves = 0; solves < 15 && !functions_.limits.must_stop(); ++solves) {
    const std::vector<int> order = rounding_order(point, 0);
    const auto is_fractional = [&](int i) {
      return std::abs(point[i] - std::round(point[i])) > 1e-3;
    };
    const auto fractional = std::ranges::count_if(order, is_fractional);
    if (fractional == 0) break;
    auto left = 1 + fractional / (solves < 8 ? 8 : 3);
    for (const int i : order) {
      if (left == 0 || (!is_fractional(i) && point[i] < range(i).lower() + 0.5)) continue;
      left -= is_fractional(i) ? 1 : 0;
      if (!round_one(i, point[i], threshold)) return;
    }
    LocalSolution next = solve(point, 1e-3, 60);
    if (!(next.violation < 1e-3 && next.value < state_.incumbent.value())) return;
    point = std::move(next.point);
  }
  round(std::move(point), 0.5, 1e-3);
}

Range LocalSolves::moderate_range(int i) const {
  const double nearest = std::clamp(0.0, range(i).lower(), range(i).upper);
  const double size = 1 + std::abs(nearest);
  return width(range(i)) < 1e6 * size
             ? range(i)
             : intersect(range(i), exactly(nearest) + plus_or_minus(2 * size));
}

std::vector<double> LocalSolves::centre() const {
  std::vector<double> point(lifted_.variables);
  for (int i = 0; i < lifted_.variables; ++i) point[i] = midpoint(moderate_range(i));
  return point;
}

std::vector<double> LocalSolves::random_point() {
  std::vector<double> point(lifted_.variables);
  for (int i = 0; i < lifted_.variables; ++i)
    point[i] = moderate_range(i).lower() + random.uniform() * width(moderate_range(i));
  return point;
}

}  // namespace kiteopt::detail::points
