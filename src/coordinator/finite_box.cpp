#include "coordinator/stages.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/solver/sides.hpp"
#include "points/findings.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// How far a box reaches from its centre, in the units below.
constexpr double least_reach = 1;
constexpr double most_reach = 4096;
constexpr double growth = 16;
// What one box may cost as State::effort counts, which is about a third of a second, and all
// together. The first gets a number of boxes however costly those are.
constexpr double most_effort = 8e9;
constexpr double most_effort_in_all = 2 * most_effort;
constexpr std::uint64_t least_boxes = 20'000;
// A function that keeps falling has no such box.
constexpr int most_moves = 3;

// For each variable, how far it can go before f has grown by its own size, as the curvature tells.
// For a fit that is √(degrees of freedom) standard errors.
std::vector<double> units_at(Run& run, const Incumbent& best) {
  const std::vector<std::vector<double>> inverse = inverse_hessian(run, best.point());
  std::vector<double> units;
  for (std::size_t i = 0; i < best.point().size(); ++i) {
    const double spread =
        inverse.empty() ? 0 : std::sqrt(2 * std::abs(best.value()) * inverse[i][i]);
    const double size = std::abs(best.point()[i]);
    const double unit = spread > 0 && spread < infinity ? std::max(spread, size / 1024) : size / 4;
    units.push_back(unit > 0 ? unit : 1);
  }
  return units;
}

// Only the infinite ends move in. Nothing if they would stay infinite.
std::optional<SearchInput> cut_short(const SearchInput& whole, std::span<const double> centre,
                                     std::span<const double> units, double reach) {
  SearchInput part = whole;
  part.trace = nullptr;
  part.known_minimizers = nullptr;
  part.exact_sides.clear();
  part.start = {};
  for (std::size_t i = 0; i < centre.size(); ++i) {
    auto& [outer, inner, scale] = part.sides[i];
    const Interval kept = centre[i] + Interval(-reach, reach) * units[i];
    const bool below = outer.lower() == -infinity;
    const bool above = outer.upper() == infinity;
    for (Interval* const side : {&outer, &inner})
      *side = {below ? kept.lower() : side->lower(), above ? kept.upper() : side->upper()};
    if (!is_bounded(outer)) return std::nullopt;
  }
  return part;
}

// Returns the effort that it has taken.
double search_with_effort(Run& run, std::uint64_t boxes_at_least) {
  const auto effort = [&run] { return run.state().effort(run.group().box_cost()); };
  while (!run.is_over() && run.context.allows() &&
         (effort() < most_effort || run.state().counts.boxes < boxes_at_least))
    run.advance(256);
  run.group().gather();
  return effort();
}

void add_work(Stats& stats, const Counts& counts) {
  stats.boxes += counts.boxes;
  stats.function += counts.function;
  stats.gradient += counts.gradient;
  stats.hessian += counts.hessian;
}

}  // namespace

void prove_within_finite_box(Run& whole, const PointWishes& wishes, Result& result) {
  if (result.best_point.empty() || result.reason != Reason::precision ||
      !has_infinite_side(whole.input))
    return;
  const auto held = whole.context.hold_memory(whole.group().bytes());
  Incumbent best;
  best.offer(result.minimum.upper(), result.best_point, result.best_box);
  std::vector<double> units = units_at(whole, best);
  std::optional<Result> proved;
  int moves = 0;
  double spent = 0;
  bool is_last_try = false;
  for (double reach = least_reach; reach <= most_reach && whole.context.allows();) {
    const std::optional<SearchInput> input = cut_short(whole.input, best.point(), units, reach);
    if (!input) break;
    Run run(whole.prepared, *input, whole.context);
    run.state().incumbent.offer(best);
    spent += search_with_effort(run, proved ? 0 : least_boxes);
    add_work(result.stats, run.counts());
    if (run.bounds().upper() < input->tolerance.threshold(best.value())) {
      // No box so far was around this better point.
      best.offer(run.state().incumbent);
      units = units_at(whole, best);
      proved.reset();
      reach = least_reach;
      if (++moves > most_moves) break;
      continue;
    }
    if (!run.is_accepted()) {
      // One between the last two is worth a try.
      if (!proved || std::exchange(is_last_try, true) || spent > most_effort_in_all) break;
      reach /= 4;
      continue;
    }
    proved = result_of(run, Reason::none);
    choose_best_point(run, wishes, *proved);
    proved->proved_within = outer_box(input->sides);
    if (is_last_try || spent > most_effort_in_all) break;
    reach *= growth;
  }
  if (!proved && moves == 0) return;
  if (!proved) {
    proved.emplace().minimum = best.value();
    proved->best_point.assign(best.point().begin(), best.point().end());
    proved->best_box.assign(best.box().begin(), best.box().end());
    if (whole.feasible_search) points::describe(whole.feasible_search->functions(), {}, *proved);
  }
  result.minimum = {std::min(result.minimum.lower(), proved->minimum.upper()),
                    proved->minimum.upper()};
  result.best_point = std::move(proved->best_point);
  result.best_box = std::move(proved->best_box);
  result.constraints = std::move(proved->constraints);
  if (!proved->proved_within.empty()) result.obstacle = "an infinite range";
  result.proved_within = std::move(proved->proved_within);
  result.minimizers_within = std::move(proved->minimizers);
}

}  // namespace kiteopt::detail::coordinator
