#include "points/projection.hpp"

#include <cmath>

#include "algebra/krawczyk.hpp"
#include "core/sorting.hpp"

namespace kiteopt::detail::points {
namespace {

class Projector {
 public:
  Projector(Functions& functions, std::vector<double> point, Margins margins)
      : functions_(functions),
        table_(functions.table),
        margins_(margins),
        made_{std::move(point), {}, {}},
        aimed_(table_.count()) {
    for (int i = 0; i < table_.variables(); ++i) move(i, 0);
  }

  Projection run() {
    double before = infinity;
    for (int step = 0; step < 16 && !functions_.limits.must_stop(); ++step) {
      const double error = measure();
      made_.converged = error < 1e4;
      // Near rounding, steps go on only while they gain.
      if (error <= 0.5 || error == infinity ||
          (error > 0.9 * before && (made_.converged || step > 5)) || !take_step())
        break;
      before = error;
    }
    return made_;
  }

 private:
  void move(int i, double step) {
    const Interval inner = functions_.input.sides[i].inner;
    if (table_.is_integer(i) || inner.is_empty()) return;
    double& x = made_.point[i];
    const double margin =
        std::min(margins_.bounds + margins_.bounds * std::abs(x), 0.25 * inner.width());
    x = smaller(larger(x + step, inner.lower() + margin), inner.upper() - margin);
  }

  // Chooses the constraints to aim at. Returns their worst residual, in units of its rounding
  // error.
  double measure() {
    const Linearization& at = functions_.at(made_.point);
    made_.equations.clear();
    made_.inequalities.clear();
    residuals_.assign(table_.count(), 0);
    std::vector<double> errors(table_.count());
    for (int j = 1; j < table_.count(); ++j) {
      if (at.levels[j] < regularity::defined || !(magnitude(at.values[j]) < 1e150)) return infinity;
      double noise = width(at.values[j]) + 1e-100;
      bool movable = false;
      for (int e = table_.begin(j); e < table_.end(j); ++e) {
        const int i = table_.variable_of(e);
        noise += 0x1p-53 * std::abs(estimate(at.derivatives[e]) * made_.point[i]);
        movable = movable || !table_.is_integer(i);
      }
      const double value = midpoint(at.values[j]);
      if (!movable) {
        if (mignitude(at.values[j] - functions_.allowed(j)) > 0) return infinity;
        continue;
      }
      if (table_.kind(j) != Op::if_nonpositive) {
        made_.equations.push_back(j);
        // A relaxed equation is met at its nearer edge, where a minimizer lies.
        const double tolerance =
            margins_.relaxes_equations ? functions_.input.tolerance.equality.nearest : 0;
        const double edge = std::max(tolerance - margins_.inequalities * noise, 0.0);
        residuals_[j] = value - (table_.kind(j) == Op::if_integer ? std::round(value)
                                                                  : std::clamp(value, -edge, edge));
      } else {
        const double residual = value + margins_.inequalities * noise;
        if (aimed_[j] == 0 && residual < -noise) continue;
        aimed_[j] = 1;
        made_.inequalities.push_back(j);
        // One that has come to lie well inside is held where it is.
        residuals_[j] = residual < -1e4 * noise ? 0 : residual;
      }
      errors[j] = std::abs(residuals_[j]) / noise;
    }
    keep_the_worst(errors);
    return std::ranges::max(errors);
  }

  // No more are independent than there are variables.
  void keep_the_worst(const std::vector<double>& errors) {
    const std::size_t most = 2 * made_.point.size() + 8;
    for (std::vector<int>* rows : {&made_.equations, &made_.inequalities}) {
      if (rows->size() <= most) continue;
      sort_stably(*rows, [&](int j) { return -errors[j]; });
      rows->resize(most);
    }
  }

  bool take_step() {
    std::vector<int> rows = made_.equations;
    rows.insert(rows.end(), made_.inequalities.begin(), made_.inequalities.end());
    const algebra::Dense<Range> slopes = functions_.slopes_of(rows);
    algebra::Dense<double> weighted(slopes.rows(), slopes.columns());
    for (int i = 0; i < slopes.columns(); ++i) {
      // A variable on a bound is the last to be moved.
      const bool fixed = table_.is_integer(i) || !(functions_.input.sides[i].inner.width() > 0);
      const double weight = fixed
                                ? 0
                                : room_of(functions_, i, made_.point[i]) +
                                      1e-7 * std::min(functions_.input.sides[i].inner.width(), 1.0);
      for (int r = 0; r < slopes.rows(); ++r) weighted[r][i] = weight * estimate(slopes[r][i]);
    }
    const std::vector<algebra::Pivot> pivots = algebra::choose_pivots(
        std::move(weighted), static_cast<int>(made_.equations.size()), functions_.limits);
    const auto size = static_cast<int>(pivots.size());
    functions_.work += 3000 + 3.0 * size * slopes.rows() * slopes.columns();
    algebra::Dense<Range> square(size, size);
    for (int r = 0; r < size; ++r) {
      for (int c = 0; c < size; ++c) square[r][c] = slopes[pivots[r].row][pivots[c].column];
    }
    const auto inverse = algebra::approximate_inverse(square);
    if (!inverse || size == 0) return false;
    for (int c = 0; c < size; ++c) {
      double step = 0;
      for (int r = 0; r < size; ++r) step -= (*inverse)[c][r] * residuals_[rows[pivots[r].row]];
      move(pivots[c].column, step);
    }
    return true;
  }

  Functions& functions_;
  const FunctionTable& table_;
  Margins margins_;
  Projection made_;
  // For each function. An inequality stays a row once it has been one.
  std::vector<char> aimed_;
  std::vector<double> residuals_;
};

}  // namespace

double room_of(const Functions& functions, int i, double coordinate) {
  const Interval inner = functions.input.sides[i].inner;
  const double room =
      std::min({coordinate - inner.lower(), inner.upper() - coordinate, 1 + std::abs(coordinate)});
  return functions.table.is_integer(i) ? 0 : std::max(room, 0.0);
}

Projection project(Functions& functions, std::vector<double> point, Margins margins) {
  return Projector(functions, std::move(point), margins).run();
}

}  // namespace kiteopt::detail::points
