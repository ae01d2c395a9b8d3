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

struct Candidate {
  std::vector<double> point;
  Interval value = Interval::entire();
};

// The middle of the box, or its point that is nearest to `from`. As in Batch::evaluate_at, a side
// that holds no double is evaluated as a whole.
Candidate candidate_in(const Minimizer& cluster, bool middle, const std::vector<double>& from,
                       Worker& worker, const SearchInput& input) {
  std::vector<double> point(from.size());
  std::vector<Interval> probe(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    const Interval side = cluster.box[i];
    const Interval inner = input.sides[i].inner;
    const double wanted =
        middle && is_bounded(side) ? 0.5 * side.lower() + 0.5 * side.upper() : from[i];
    const double inside = std::clamp(wanted, side.lower(), side.upper());
    point[i] = std::min(std::max(inside, inner.lower()), inner.upper());
    probe[i] = {point[i], std::max(point[i], inner.lower())};
  }
  if (distance(point, cluster) > 0) return {};
  const Interval value = worker.enclose(probe, {});
  return value.is_empty() ? Candidate() : Candidate{std::move(point), value};
}

}  // namespace

void polish_best_point(Worker& worker, const SearchInput& input, Result& result) {
  constexpr std::size_t most_tried = 4;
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
  const double upper = chosen.value.upper();
  const bool still_closed =
      result.status == Status::solved && result.minimum.lower() >= input.tolerance.threshold(upper);
  if (chosen.point.empty() || (upper > best && !(chosen.value.lower() <= best && still_closed)))
    return;
  result.best_point = std::move(chosen.point);
  result.minimum = {result.minimum.lower(), upper};
}

}  // namespace kiteopt::detail
