// `--feasibility-tol auto`. The tolerant problem comes first, as its lower bound also holds for the
// exact one. So where an exactly feasible point is about as good, one search proves the exact
// result.
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "coordinator/attempt.hpp"
#include "coordinator/checkpoint/fingerprint.hpp"
#include "core/solver/sides.hpp"
#include "points/findings.hpp"
#include "points/local/projection.hpp"
#include "points/verify/feasibility.hpp"

namespace kiteopt::detail::coordinator {
namespace {

constexpr double last_tolerance = 1e-6;
// The tolerant search aims at this share of the gap. The rest is for a point that uses less room.
constexpr double share_of_gap = 0.9;
// An exact point stands for the modeller's optimum if it is worse by less than this share. Near 0,
// where no share means anything, it may be worse by a hundred times the tolerance.
constexpr double harmless_share = 1e-4;

SearchInput input_at(const Setting& setting, double tolerance) {
  SearchInput input = make_input(setting.prepared, setting.box, setting.options, tolerance);
  input.limits =
      limits_within_a_box(*setting.prepared.layout, input.constants, setting.context.limits);
  return input;
}

void add_work(Stats& sum, const Stats& more) {
  sum.boxes += more.boxes;
  sum.function += more.function;
  sum.gradient += more.gradient;
  sum.hessian += more.hessian;
}

bool closes_gap(const Run& run, const Result& result, double value) {
  Tolerance whole = run.input.tolerance;
  whole.accepted = run.is_closed() ? whole.absolute / share_of_gap : whole.accepted;
  whole.relative /= share_of_gap;
  return result.minimum.lower() >= whole.accepted_threshold(value);
}

void adopt(Run& run, points::Feasible found, Result& result) {
  result.minimum = {std::min(result.minimum.lower(), found.upper_bound), found.upper_bound};
  result.best_point = std::move(found.point);
  result.best_box = std::move(found.box);
  points::describe(run.feasible_search->functions(), {}, result);
}

// Runs this with the constraints as they are without the automatic tolerance.
template <class Work>
auto without_tolerance(Run& run, const Tolerance& exact, Work work) {
  points::Functions& functions = run.feasible_search->functions();
  const ScopeExit afterwards([&] { functions.tolerance = run.input.tolerance; });
  functions.tolerance = exact;
  return work(functions);
}

// The best point gives up the room that the gap does not need.
void approach_feasibility(Run& run, const Tolerance& exact, Result& result) {
  const points::Projection nearer = without_tolerance(
      run, exact,
      [&](points::Functions& functions) { return project(functions, result.best_point, {0, 0}); });
  std::optional<points::Feasible> found =
      check_feasible(run.feasible_search->functions(), nearer.point);
  if (found && closes_gap(run, result, found->upper_bound)) adopt(run, std::move(*found), result);
}

// The search of the exact problem, from a point that is feasible there. It may take several times
// as many boxes as the tolerant one did. Nothing unless it ends as solved.
std::optional<Result> solve_exactly(const Setting& setting, SearchInput& input, Run& tolerant,
                                    const Result& known, const points::Feasible& found,
                                    std::uint64_t key) {
  const auto held = setting.context.hold_memory(tolerant.group().bytes());
  Attempt attempt(setting, input);
  attempt.run.state().incumbent.offer(found.upper_bound, found.point, found.box);
  attempt.run.raise_bound(known.minimum.lower());
  attempt.run.patience = 10'000 + 4 * known.stats.boxes;
  Result result = attempt.search(key);
  if (result.status != Status::solved) return std::nullopt;
  add_work(result.stats, known.stats);
  attempt.complete(result);
  return result;
}

// Takes a solved result at the first tolerance.
std::optional<Result> prefer_exact(const Setting& setting, Attempt& attempt, Result& result,
                                   std::uint64_t key) {
  Run& run = attempt.run;
  SearchInput input = input_at(setting, 0);
  // Krawczyk's test takes time in proportion to the square of the equations.
  const bool is_affordable = run.input.sides.size() <= 5000;
  std::optional<points::Feasible> found =
      without_tolerance(run, input.tolerance, [&](points::Functions& functions) {
        return is_affordable ? prove_feasible(functions, result.best_point)
                             : check_feasible(functions, result.best_point);
      });
  const double tolerant = result.minimum.upper();
  if (!found || found->upper_bound - tolerant >=
                    std::max(harmless_share * std::abs(tolerant), 100 * first_tolerance)) {
    approach_feasibility(run, input.tolerance, result);
    return std::nullopt;
  }
  if (run.input.goal.is_value_only() && closes_gap(run, result, found->upper_bound)) {
    adopt(run, std::move(*found), result);
    result.feasibility_tol = 0;
    return std::nullopt;
  }
  return solve_exactly(setting, input, run, result, *found, mixed(key, Interval(0.0)));
}

bool serves(const Result& result) {
  return result.status != Status::infeasible && result.reason != Reason::feasibility &&
         !(result.status == Status::stalled && result.best_point.empty());
}

}  // namespace

Result solve_with_least_tolerance(const Setting& setting, SearchInput& first, std::uint64_t key) {
  Stats earlier;
  for (const double tolerance : {first_tolerance, 1e-8, 1e-7, last_tolerance}) {
    std::optional<SearchInput> later;
    SearchInput& input =
        tolerance == first_tolerance ? first : later.emplace(input_at(setting, tolerance));
    input.tolerance.absolute *= share_of_gap;
    input.tolerance.accepted *= share_of_gap;
    input.tolerance.relative *= share_of_gap;
    Attempt attempt(setting, input);
    attempt.run.may_widen_tolerance = tolerance < last_tolerance;
    Result result = attempt.search(later ? mixed(key, Interval(tolerance)) : key);
    add_work(result.stats, earlier);
    if (!serves(result) && tolerance < last_tolerance) {
      earlier = result.stats;
      continue;
    }
    if (result.status == Status::solved && later) {
      approach_feasibility(attempt.run, input_at(setting, 0).tolerance, result);
    } else if (result.status == Status::solved) {
      try {
        if (std::optional<Result> exact = prefer_exact(setting, attempt, result, key))
          return *exact;
      } catch (const LimitReached&) {  // The tolerant result stands.
        setting.context.allows();
      }
    }
    attempt.complete(result);
    return result;
  }
  return {};
}

}  // namespace kiteopt::detail::coordinator
