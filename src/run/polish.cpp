#include "run/polish.hpp"

#include <algorithm>
#include <utility>

#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {
namespace {

double distance(const std::vector<double>& point, const Minimizer& cluster) {
  double most = 0;
  for (std::size_t i = 0; i < point.size(); ++i)
    most = std::max({most, cluster.box[i].lower() - point[i], point[i] - cluster.box[i].upper()});
  return most;
}

// The box between two points. As in Batch::evaluate_at, a side that may hold no double counts as a
// whole.
std::vector<Interval> box_between(const std::vector<double>& a, const std::vector<double>& b,
                                  const SearchInput& input) {
  std::vector<Interval> box(a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    box[i] = {std::min(a[i], b[i]), std::max({a[i], b[i], input.sides[i].inner.lower()})};
  return box;
}

// Whether f(to) ≤ f(from) is proved. Near a minimizer their enclosures differ by rounding alone, so
// this bounds the change of f on each stretch of a path by the gradient there.
bool falls(const std::vector<double>& from, const std::vector<double>& to, int stretches,
           Worker& worker, const SearchInput& input) {
  std::vector<Interval> gradient(from.size());
  std::vector<double> here = from;
  std::vector<double> next = to;
  Interval change;
  for (int k = 1; k <= stretches; ++k, here.swap(next)) {
    for (std::size_t i = 0; i < from.size(); ++i) {
      const auto [low, high] = std::minmax(from[i], to[i]);
      next[i] = k == stretches ? to[i]
                               : std::clamp(from[i] + (to[i] - from[i]) * k / stretches, low, high);
    }
    if (worker.enclose(box_between(here, next, input), gradient).is_empty()) return false;
    for (std::size_t i = 0; i < from.size(); ++i)
      change = change + gradient[i] * (Interval(next[i]) - Interval(here[i]));
  }
  return change.upper() <= 0;
}

struct Candidate {
  std::vector<double> point;
  Interval value = Interval::entire();
};

// The middle of the box, or its point that is nearest to `from`.
Candidate candidate_in(const Minimizer& cluster, bool middle, const std::vector<double>& from,
                       Worker& worker, const SearchInput& input) {
  std::vector<double> point(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    const Interval side = cluster.box[i];
    const Interval inner = input.sides[i].inner;
    const double wanted =
        middle && is_bounded(side) ? 0.5 * side.lower() + 0.5 * side.upper() : from[i];
    const double inside = std::clamp(wanted, side.lower(), side.upper());
    point[i] = std::min(std::max(inside, inner.lower()), inner.upper());
  }
  if (distance(point, cluster) > 0) return {};
  const Interval value = worker.enclose(box_between(point, point, input), {});
  return value.is_empty() ? Candidate() : Candidate{std::move(point), value};
}

// The middle of what two more Newton steps leave of a box with one minimizer.
Candidate minimizer_in(const Minimizer& cluster, Worker& worker, const SearchInput& input) {
  Minimizer core = cluster;
  for (int steps = 0; steps < 2; ++steps) {
    core.unique = false;
    worker.prove_unique({&core, 1});
  }
  std::vector<double> middle;
  middle.reserve(core.box.size());
  for (const Interval side : core.box) middle.push_back(0.5 * side.lower() + 0.5 * side.upper());
  return candidate_in(cluster, false, middle, worker, input);
}

void move_to(Candidate chosen, double upper, Result& result) {
  result.best_point = std::move(chosen.point);
  result.minimum = {result.minimum.lower(), upper};
}

}  // namespace

void polish_best_point(Worker& worker, const SearchInput& input, Result& result) {
  constexpr std::size_t most_tried = 4;
  constexpr int most_stretches = 256;
  const double best = result.minimum.upper();
  if (result.best_point.empty()) return;
  std::vector<std::pair<double, const Minimizer*>> nearest;
  for (const Minimizer& cluster : result.minimizers) {
    const double away = distance(result.best_point, cluster);
    if (away == 0) return;
    nearest.emplace_back(away, &cluster);
  }
  std::ranges::sort(nearest);
  nearest.resize(std::min(nearest.size(), most_tried));
  Candidate chosen;
  for (const auto& [away, cluster] : nearest) {
    for (const bool middle : {true, false}) {
      if (chosen.value.upper() <= best) break;
      Candidate next = candidate_in(*cluster, middle, result.best_point, worker, input);
      if (next.value.upper() < chosen.value.upper()) chosen = std::move(next);
    }
  }
  if (chosen.value.upper() > best && !nearest.empty() && nearest[0].second->unique)
    chosen = minimizer_in(*nearest[0].second, worker, input);
  if (chosen.point.empty() || chosen.value.lower() > best) return;
  const double upper = chosen.value.upper();
  bool no_worse = upper <= best;
  for (int stretches = 4; !no_worse && stretches <= most_stretches; stretches *= 4)
    no_worse = falls(result.best_point, chosen.point, stretches, worker, input);
  if (no_worse) return move_to(std::move(chosen), std::min(best, upper), result);
  // This is the global minimizer, to all the digits that can be had. Only rounding speaks against
  // it.
  const bool alone = result.minimizers.size() == 1 && result.minimizers[0].unique;
  if (alone && result.minimum.lower() >= input.tolerance.threshold(upper))
    move_to(std::move(chosen), upper, result);
}

}  // namespace kiteopt::detail
