#include "constraints/projection.hpp"

#include <cmath>

#include "constraints/linear_algebra.hpp"

namespace kiteopt::detail::constraints {
namespace {

class Projector {
 public:
  Projector(Functions& functions, std::vector<double> point, Margins margins)
      : functions_(functions),
        table_(functions.table),
        margins_(margins),
        made_{std::move(point), {}, {}} {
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
    const double margin = std::min(margins_.bounds * (1 + std::abs(x)), 0.25 * inner.width());
    x = smaller(larger(x + step, inner.lower() + margin), inner.upper() - margin);
  }

  // Chooses the constraints to aim at. Returns their worst residual, in units of its rounding
  // error.
  double measure() {
    const Linearization& at = functions_.at(made_.point);
    made_.equations.clear();
    residuals_.assign(table_.count(), 0);
    double worst = 0;
    for (int j = 1; j < table_.count(); ++j) {
      if (at.levels[j] < regularity::defined || !(magnitude(at.values[j]) < 1e150)) return infinity;
      double noise = width(at.values[j]) + 1e-100;
      bool movable = false;
      for (int e = table_.begin(j); e < table_.end(j); ++e) {
        const int i = table_.variable_of(e);
        noise += 0x1p-53 * std::abs(estimate(at.slopes[e]) * made_.point[i]);
        movable = movable || !table_.is_integer(i);
      }
      const double value = midpoint(at.values[j]);
      if (!movable) {
        if (mignitude(at.values[j] - functions_.allowed(j)) > 0) return infinity;
        continue;
      }
      if (table_.kind(j) != Op::if_nonpositive) {
        made_.equations.push_back(j);
        residuals_[j] = value - (table_.kind(j) == Op::if_integer ? std::round(value) : 0);
      } else {
        const double residual = value + margins_.inequalities * noise;
        const bool known = std::ranges::count(made_.inequalities, j) > 0;
        if (!known && residual < -noise) continue;
        if (!known) made_.inequalities.push_back(j);
        // One that has come to lie well inside is held where it is.
        residuals_[j] = residual < -1e4 * noise ? 0 : residual;
      }
      worst = std::max(worst, std::abs(residuals_[j]) / noise);
    }
    return worst;
  }

  bool take_step() {
    std::vector<int> rows = made_.equations;
    rows.insert(rows.end(), made_.inequalities.begin(), made_.inequalities.end());
    const Dense<Range> slopes = functions_.slopes_of(rows);
    Dense<double> weighted(slopes.rows(), slopes.columns());
    for (int i = 0; i < slopes.columns(); ++i) {
      // A variable on a bound is the last to be moved.
      const bool fixed = table_.is_integer(i) || !(functions_.input.sides[i].inner.width() > 0);
      const double weight = fixed
                                ? 0
                                : room_of(functions_, i, made_.point[i]) +
                                      1e-7 * std::min(functions_.input.sides[i].inner.width(), 1.0);
      for (int r = 0; r < slopes.rows(); ++r) weighted[r][i] = weight * estimate(slopes[r][i]);
    }
    const std::vector<Pivot> pivots =
        choose_pivots(std::move(weighted), static_cast<int>(made_.equations.size()));
    const auto size = static_cast<int>(pivots.size());
    functions_.work += 3000 + 3.0 * size * slopes.rows() * slopes.columns();
    Dense<Range> square(size, size);
    for (int r = 0; r < size; ++r) {
      for (int c = 0; c < size; ++c) square[r][c] = slopes[pivots[r].row][pivots[c].column];
    }
    const auto inverse = approximate_inverse(square);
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

}  // namespace kiteopt::detail::constraints
