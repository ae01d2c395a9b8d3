// K. Madsen and S. Zertchaninov, A new branch-and-bound method for global optimization: Figures 3
// and 4. docs/stochastic.md lists where this differs.

#include <algorithm>
#include <cmath>
#include <utility>

#include "candidates.hpp"
#include "core/sorting.hpp"
#include "dog_leg.hpp"

namespace kiteopt::detail {
namespace stochastic {
namespace {

constexpr std::size_t most_solutions = 1000;
constexpr std::uint64_t most_added_samples = 20;
// Past about this size of its cells, the search forgets them and starts from the whole box.
constexpr std::size_t most_bytes = std::size_t{128} << 20U;

void sort_by_value(std::vector<Point>& points) { sort_stably(points, &Point::value); }

// Adds a point to a list of distinct ones, or lets it replace a worse one at its place.
void merge(const Evaluator& evaluator, std::vector<Point>& list, const Point& point) {
  const auto same = std::ranges::find_if(
      list, [&](const Point& other) { return evaluator.are_one(other.x, point.x); });
  if (same == list.end()) {
    list.push_back({point.x, point.value, {}});
  } else if (point.value < same->value) {
    *same = {point.x, point.value, {}};
  }
}

// The estimate (8) rarely discards a cell, so the candidates may last as long as there are local
// minima. A cell that was discarded by mistake should not wait for that.
class Patience {
 public:
  explicit Patience(std::uint64_t boxes)
      : end_(boxes + std::min<std::uint64_t>(4 + boxes / 4, 10'000)) {}
  [[nodiscard]] bool lasts(std::uint64_t boxes) const { return boxes < end_; }

 private:
  std::uint64_t end_;
};

class Search {
 public:
  Search(const BlackBox& objective, const Box& box, const SearchOptions& options)
      : evaluator_(objective, region_of(box), options), random_(options.seed) {}

  void run() {
    const Region& whole = evaluator_.whole();
    if (whole.widths().isZero(0)) {
      evaluator_.evaluate(whole.lower);
      return;
    }
    candidates_.add({whole, {}, {}});
    for (;; ++stats_.restarts) {
      for (Patience patience(stats_.boxes); !candidates_.empty() && patience.lasts(stats_.boxes);) {
        const double best_before = evaluator_.best().value;
        reduce_or_subdivide(candidates_.take());
        polish();
        if (best_before != evaluator_.best().value && !is_optimal(best_before))
          patience = Patience(stats_.boxes);
      }
      restart();
    }
  }

  SearchResult result() {
    const Point& best = evaluator_.best();
    SearchResult result{best.value, {best.x.begin(), best.x.end()}, {}, stats_};
    if (best.value < undefined) result.points.push_back(result.best_point);
    sort_by_value(solutions_);
    for (const Point& point : solutions_) {
      if (!is_optimal(point.value) || evaluator_.are_one(point.x, best.x)) continue;
      if (result.points.size() < most_solutions) {
        result.points.emplace_back(point.x.begin(), point.x.end());
      }
    }
    result.stats.evaluations = evaluator_.evaluations();
    result.stats.seconds = evaluator_.seconds();
    return result;
  }

 private:
  // What the local searches from the samples of a cell have found.
  struct NewtonTest {
    bool all_converged = true;
    double steepest = 0;
    // Where those ended that left the cell.
    std::vector<Vector> exits;
  };

  void reduce_or_subdivide(Cell cell) {
    ++stats_.boxes;
    const std::vector<Point> samples = sample(cell);
    if (samples.empty() || (cell.stationary.empty() && reduce_if_monotone(cell, samples))) {
      discard(cell);
      return;
    }
    const NewtonTest test = run_newton_test(cell, samples);
    const std::size_t found = cell.stationary.size();
    if (test.exits.size() == samples.size()) {
      add_reached_faces(cell, test.exits);  // case 1
      discard(cell);
    } else if ((test.all_converged && found == 1) ||                          // case 2
               (found > 1 && is_above_best(cell, samples, test.steepest)) ||  // case 3
               evaluator_.are_one(cell.lower, cell.upper)) {
      discard(cell);
    } else {
      add_both(subdivide(evaluator_, cell));  // case 4
    }
  }

  // The defined ones, the best first. Each restart adds a random point, up to a limit.
  std::vector<Point> sample(Cell& cell) {
    const int chosen = evaluator_.options().samples;
    const auto regular = static_cast<int>(2 * (cell.widths().array() > 0).count() + 1);
    const int count = (chosen > 0 ? chosen : regular) + static_cast<int>(std::min<std::uint64_t>(
                                                            stats_.restarts, most_added_samples));
    std::vector<Point> samples;
    for (const Vector& x : sample_points(cell, count, random_)) {
      Point point = evaluator_.evaluate(x);
      if (point.value < undefined) samples.push_back(std::move(point));
    }
    sort_by_value(samples);
    for (Point& point : samples) evaluator_.differentiate(point);
    cell.visited.insert(cell.visited.end(), samples.begin(), samples.end());
    return samples;
  }

  // Whether some derivative has one sign at all samples. Then only a face of the whole box can
  // hold a minimizer, and it becomes a candidate.
  bool reduce_if_monotone(const Cell& cell, const std::vector<Point>& samples) {
    if (samples.size() < 2) return false;
    Cell face = cell;
    for (Index i = 0; i < size(); ++i) {
      const auto rises = [i](const Point& point) { return point.gradient[i] > 0; };
      const auto falls = [i](const Point& point) { return point.gradient[i] < 0; };
      const bool rising = std::ranges::all_of(samples, rises);
      if (cell.lower[i] == cell.upper[i] || !(rising || std::ranges::all_of(samples, falls)))
        continue;
      const double lowest = rising ? cell.lower[i] : cell.upper[i];
      if (!is_on_boundary(i, lowest)) return true;
      face.lower[i] = face.upper[i] = lowest;
    }
    if (face.widths() == cell.widths()) return false;
    add_face(face, cell);
    return true;
  }

  NewtonTest run_newton_test(Cell& cell, const std::vector<Point>& samples) {
    NewtonTest test;
    for (const Point& start : samples) {
      const Descent descent = descend(evaluator_, cell, start, cell.stationary);
      const bool inside = cell.contains(descent.last.x);
      const bool converged = descent.ending == Ending::converged;
      if (converged) note_stationary(descent.last, !cell.is_face);
      if (converged && inside) {
        merge(evaluator_, cell.stationary, descent.last);
      } else if (inside) {
        cell.visited.push_back(descent.last);
      } else {
        test.exits.push_back(descent.last.x);
      }
      test.all_converged = test.all_converged && converged && inside;
      test.steepest = std::max(test.steepest, descent.steepest);
    }
    return test;
  }

  // Of the up to 2n faces that a cell shares with the whole box, those that a search ran into.
  void add_reached_faces(const Cell& cell, const std::vector<Vector>& exits) {
    for (Index i = 0; i < size(); ++i) {
      for (const double end : {cell.lower[i], cell.upper[i]}) {
        if (cell.lower[i] == cell.upper[i] || !is_on_boundary(i, end)) continue;
        if (std::ranges::none_of(exits, [&](const Vector& x) { return x[i] == end; })) continue;
        add_face(slice(cell, i, end, end), cell);
      }
    }
  }

  [[nodiscard]] bool is_above_best(const Cell& cell, const std::vector<Point>& samples,
                                   double steepest) const {
    const double estimate = estimate_lower_bound(evaluator_, samples, steepest);
    return std::min(estimate, cell.least_value()) > evaluator_.best().value;
  }

  // A best point that no search has followed to its end, such as one that left its cell.
  void polish() {
    if (evaluator_.best().value >= polished_) return;
    const Descent descent = descend(evaluator_, evaluator_.whole(), evaluator_.best(), {});
    note_stationary(descent.last, true);
    polished_ = evaluator_.best().value;
  }

  void note_stationary(const Point& point, bool in_all_variables) {
    if (in_all_variables) polished_ = std::min(polished_, point.value);
    if (!is_optimal(point.value)) return;
    std::erase_if(solutions_, [&](const Point& other) { return !is_optimal(other.value); });
    if (solutions_.size() < most_solutions) merge(evaluator_, solutions_, point);
  }

  [[nodiscard]] bool is_optimal(double value) const {
    const double best = evaluator_.best().value;
    return value - best <= evaluator_.options().value_tol * std::max(1.0, std::abs(best));
  }

  [[nodiscard]] bool is_on_boundary(Index i, double coordinate) const {
    return coordinate == evaluator_.whole().lower[i] || coordinate == evaluator_.whole().upper[i];
  }

  [[nodiscard]] Index size() const { return evaluator_.whole().lower.size(); }

  void add_both(std::array<Cell, 2> halves) {
    for (Cell& half : halves) candidates_.add(std::move(half));
  }

  // Nothing is known of a face yet, so it takes the value of its cell.
  void add_face(const Region& face, const Cell& cell) {
    candidates_.add({face, {}, {}, true, cell.depth + 1}, cell.least_value());
  }

  void discard(Cell& cell) {
    if (cell.is_face) return;
    cell.forget_samples();
    garbage_.push_back(std::move(cell));
  }

  void restart() {
    const std::size_t cell_bytes = 400 + 40 * static_cast<std::size_t>(size());
    if ((candidates_.size() + 2 * garbage_.size()) * cell_bytes > most_bytes) {
      candidates_ = {};
      candidates_.add({evaluator_.whole(), {}, {}});
      garbage_.clear();
    }
    for (const Cell& cell : garbage_) add_both(split(evaluator_, cell));
    garbage_.clear();
  }

  Evaluator evaluator_;
  std::mt19937_64 random_;
  Candidates candidates_;
  // With the candidates, it covers the whole box.
  std::vector<Cell> garbage_;
  std::vector<Point> solutions_;
  // The least value at which a search in all variables has ended.
  double polished_ = undefined;
  SearchStats stats_;
};

}  // namespace
}  // namespace stochastic

SearchResult search_black_box(const BlackBox& objective, const Box& box,
                              const SearchOptions& options) {
  stochastic::check(options);
  stochastic::Search search(objective, box, options);
  try {
    search.run();
  } catch (const stochastic::Exhausted&) {
    // The usual end.
  }
  return search.result();
}

}  // namespace kiteopt::detail
