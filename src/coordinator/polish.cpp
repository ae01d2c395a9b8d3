#include "coordinator/stages.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail::coordinator {
namespace {

double distance(std::span<const double> point, std::span<const Interval> box) {
  double most = 0;
  for (std::size_t i = 0; i < point.size(); ++i)
    most = std::max({most, box[i].lower() - point[i], point[i] - box[i].upper()});
  return most;
}

// The box between two points. As in Batch::evaluate_at, a side that may hold no double counts as a
// whole.
Vector<Interval> box_between(std::span<const double> a, std::span<const double> b,
                             const SearchInput& input) {
  Vector<Interval> box(a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    box[i] = {std::min(a[i], b[i]), std::max({a[i], b[i], input.sides[i].inner.lower()})};
  return box;
}

// Whether f(to) ≤ f(from) is proved. Near a minimizer their enclosures differ by rounding alone, so
// this bounds the change of f on each stretch of a path by the gradient there.
bool falls(std::span<const double> from, std::span<const double> to, int stretches, Worker& worker,
           const SearchInput& input) {
  Vector<Interval> gradient(from.size());
  Vector<double> here(from.begin(), from.end());
  Vector<double> next(to.begin(), to.end());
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
  Vector<double> point;
  Interval value = Interval::entire();
};

// The middle of the box, or its point that is nearest to `from`.
Candidate candidate_in(std::span<const Interval> box, bool middle, std::span<const double> from,
                       Worker& worker, const SearchInput& input) {
  Vector<double> point(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    const Interval side = box[i];
    const Interval inner = input.sides[i].inner;
    const double wanted =
        middle && is_bounded(side) ? 0.5 * side.lower() + 0.5 * side.upper() : from[i];
    const double inside = std::clamp(wanted, side.lower(), side.upper());
    point[i] = std::min(std::max(inside, inner.lower()), inner.upper());
  }
  if (distance(point, box) > 0) return {};
  const Interval value = worker.enclose(box_between(point, point, input), {});
  return value.is_empty() ? Candidate() : Candidate{std::move(point), value};
}

// Returns whether the best point is in a box, or has been moved into one.
bool move_into_a_box(Worker& worker, const SearchInput& input, Result& result) {
  constexpr std::size_t most_tried = 4;
  constexpr int most_stretches = 256;
  const double best = result.minimum.upper();
  Vector<std::pair<double, const Minimizer*>> nearest;
  for (const Minimizer& cluster : result.minimizers) {
    const double away = distance(result.best_point, cluster.box);
    if (away == 0) return true;
    nearest.emplace_back(away, &cluster);
  }
  std::ranges::sort(nearest);
  nearest.resize(std::min(nearest.size(), most_tried));
  Candidate chosen;
  for (const auto& [away, cluster] : nearest) {
    for (const bool middle : {true, false}) {
      if (chosen.value.upper() <= best) break;
      Candidate next = candidate_in(cluster->box, middle, result.best_point, worker, input);
      if (next.value.upper() < chosen.value.upper()) chosen = std::move(next);
    }
  }
  if (chosen.point.empty() || chosen.value.lower() > best) return false;
  bool no_worse = chosen.value.upper() <= best;
  for (int stretches = 4; !no_worse && stretches <= most_stretches; stretches *= 4)
    no_worse = falls(result.best_point, chosen.point, stretches, worker, input);
  if (!no_worse) return false;
  result.best_point.assign(chosen.point.begin(), chosen.point.end());
  result.minimum = {result.minimum.lower(), std::min(best, chosen.value.upper())};
  return true;
}

// NaN where f is not known to be continuous.
Vector<double> gradient_at(std::span<const double> point, Worker& worker) {
  const Vector<Interval> box(point.begin(), point.end());
  Vector<Interval> enclosures(point.size());
  const bool known = !worker.enclose(box, enclosures).is_empty();
  Vector<double> gradient(point.size());
  for (std::size_t i = 0; i < point.size(); ++i)
    gradient[i] = known ? 0.5 * enclosures[i].lower() + 0.5 * enclosures[i].upper() : std::nan("");
  return gradient;
}

// Newton's method on the gradient, from a point near a minimizer. Coordinates on a face stay there.
// Empty if it fails, or there are too many variables. Unlike the local searches it never compares
// values: f is so flat there that its value fixes half of the digits, and its gradient nearly all.
Vector<double> stationary_point(Vector<double> point, Worker& worker, const SearchInput& input) {
  constexpr int steps = 3;
  const auto is_inside = [&](std::size_t i) {
    return input.sides[i].inner.lower() < point[i] && point[i] < input.sides[i].inner.upper();
  };
  if (std::ssize(point) > most_fitted) return {};
  Vector<std::size_t> free;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (is_inside(i)) free.push_back(i);
  }

  // The Hessian, by central differences, and then its inverse.
  Vector<double> matrix;
  for (const std::size_t i : free) {
    const double h = point[i] == 0 ? 0x1p-22 : 0x1p-22 * std::abs(point[i]);
    if (!(std::abs(point[i]) + h < infinity)) return {};
    Vector<double> shifted = point;
    shifted[i] = point[i] + h;
    const Vector<double> above = gradient_at(shifted, worker);
    shifted[i] = point[i] - h;
    const Vector<double> below = gradient_at(shifted, worker);
    for (const std::size_t j : free) matrix.push_back((above[j] - below[j]) / (2 * h));
  }
  if (free.empty() || !invert_with_pivoting(matrix.data(), static_cast<int>(free.size())))
    return {};

  for (int step = 0; step < steps; ++step) {
    const Vector<double> gradient = gradient_at(point, worker);
    auto entry = matrix.begin();
    for (const std::size_t j : free) {
      for (const std::size_t i : free) point[i] -= *entry++ * gradient[j];
    }
    if (!std::ranges::all_of(free, is_inside)) return {};
  }
  return point;
}

// The upper bound becomes that of the new point. It may rise by rounding, if the gap stays closed.
bool move_to_stationary_point(Worker& worker, const SearchInput& input, Result& result) {
  const Vector<double> point =
      stationary_point({result.best_point.begin(), result.best_point.end()}, worker, input);
  if (point.empty()) return false;
  const auto nearest = std::ranges::min_element(
      result.minimizers, {},
      [&](const Minimizer& cluster) { return distance(point, cluster.box); });
  Vector<Interval> target(point.begin(), point.end());
  if (nearest != result.minimizers.end()) target.assign(nearest->box.begin(), nearest->box.end());
  Candidate chosen = candidate_in(target, false, point, worker, input);
  const double best = result.minimum.upper();
  const double upper = chosen.value.upper();
  const bool closed = result.minimum.lower() >= input.tolerance.threshold(upper);
  if (chosen.point.empty() || chosen.value.lower() > best || (upper > best && !closed))
    return false;
  result.best_point.assign(chosen.point.begin(), chosen.point.end());
  result.minimum = {result.minimum.lower(), upper};
  return true;
}

// Each coordinate counts relative to its size. Without a start it is measured from 1, which is
// where SciPy starts.
double distance_from_start(std::span<const double> point, std::span<const double> start,
                           std::span<const double> best) {
  double sum = 0;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double from = start.empty() ? 1 : start[i];
    const double size = from != 0 ? std::abs(from) : std::abs(best[i]);
    if (size > 0) sum += std::abs(point[i] - from) / size;
  }
  return sum;
}

// A point ties if the gap stays closed with its value, or if the best is within the gap of that.
void move_to_nearest_tie(Worker& worker, const SearchInput& input, const PointWishes& wishes,
                         Result& result) {
  constexpr std::size_t most_tried = 1000;
  // The nearest so far is left only for another fit, and not for a point that rounding sets apart.
  constexpr double least_gain = 1e-3;
  const std::vector<double> best = result.best_point;
  const Interval minimum = result.minimum;
  const double reference = result.status == Status::solved ? minimum.lower() : minimum.upper();
  const auto consider = [&](std::span<const Interval> box) {
    const Candidate next = candidate_in(box, true, best, worker, input);
    if (next.point.empty() || input.tolerance.accepted_threshold(next.value.upper()) > reference ||
        distance_from_start(next.point, wishes.start, best) + least_gain >=
            distance_from_start(result.best_point, wishes.start, best))
      return;
    result.best_point.assign(next.point.begin(), next.point.end());
    result.minimum = {minimum.lower(), next.value.upper()};
  };
  if (!wishes.from_start.empty())
    consider(std::vector<Interval>(wishes.from_start.begin(), wishes.from_start.end()));
  const std::size_t count = result.minimizers.size();
  for (std::size_t k = 0; count > 1 && k < std::min(count, most_tried); ++k)
    consider(result.minimizers[k].box);
}

}  // namespace

void choose_best_point(Run& run, const PointWishes& wishes, Result& result) {
  assert_upward_rounding();
  if (result.best_point.empty() || result.status == Status::limit || run.feasible_search) return;
  Worker& worker = run.lead();
  const SearchInput& input = run.input;
  if (wishes.is_a_fit) move_to_nearest_tie(worker, input, wishes, result);
  if (wishes.is_a_fit && move_to_stationary_point(worker, input, result)) return;
  if (result.minimizers.empty() || move_into_a_box(worker, input, result)) return;
  if (!wishes.is_a_fit && std::ranges::any_of(result.minimizers, &Minimizer::unique))
    move_to_stationary_point(worker, input, result);
}

}  // namespace kiteopt::detail::coordinator
