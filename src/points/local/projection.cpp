#include "points/local/projection.hpp"

#include <cmath>

#include "core/sorting.hpp"

namespace kiteopt::detail::points {
namespace {

class Projector {
 public:
  Projector(Functions& functions, std::vector<double> point, Margins margins)
      : functions_(functions),
        table_(functions.table),
        margins_(margins),
        result_{std::move(point), {}, {}},
        has_entered_(table_.count()) {
    for (int i = 0; i < table_.variables(); ++i) move(i, 0);
  }

  Projection run() {
    double before = infinity;
    for (int step = 0; step < 16 && !functions_.limits.must_stop(); ++step) {
      const double error = choose_working_set();
      result_.converged = error < 1e4;
      // Near rounding, steps go on only while they gain.
      if (error <= 0.5 || error == infinity ||
          (error > 0.9 * before && (result_.converged || step > 5)) || !take_step())
        break;
      before = error;
    }
    return result_;
  }

 private:
  void move(int i, double step) {
    const Interval inner = functions_.input.sides[i].inner;
    if (table_.is_integer(i) || inner.is_empty()) return;
    double& x = result_.point[i];
    const double margin =
        std::min(margins_.bounds + margins_.bounds * std::abs(x), 0.25 * inner.width());
    x = smaller(larger(x + step, inner.lower() + margin), inner.upper() - margin);
  }

  // Chooses the working set. Returns its worst residual, in units of its rounding
  // error.
  double choose_working_set() {
    const Linearization& at = functions_.at(result_.point);
    result_.equations.clear();
    result_.inequalities.clear();
    residuals_.assign(table_.count(), 0);
    std::vector<double> errors(table_.count());
    for (int j = 1; j < table_.count(); ++j) {
      if (at.levels[j] < regularity::defined || !(magnitude(at.values[j]) < 1e150)) return infinity;
      double rounding_error = width(at.values[j]) + 1e-100;
      bool movable = false;
      for (int e = table_.begin(j); e < table_.end(j); ++e) {
        const int i = table_.variable_of(e);
        rounding_error += 0x1p-53 * std::abs(estimate(at.derivatives[e]) * result_.point[i]);
        movable = movable || !table_.is_integer(i);
      }
      const double value = midpoint(at.values[j]);
      if (!movable) {
        if (mignitude(at.values[j] - functions_.allowed(j)) > 0) return infinity;
        continue;
      }
      if (table_.kind(j) != Op::if_nonpositive) {
        result_.equations.push_back(j);
        // A relaxed equation is met at its nearer edge, where a minimizer lies.
        const double tolerance =
            margins_.relaxes_equations ? functions_.tolerance.equality.nearest : 0;
        const double edge = std::max(tolerance - margins_.inequalities * rounding_error, 0.0);
        residuals_[j] = value - (table_.kind(j) == Op::if_integer ? std::round(value)
                                                                  : std::clamp(value, -edge, edge));
      } else {
        const double residual = value - functions_.tolerance.inequality.nearest +
                                margins_.inequalities * rounding_error;
        if (has_entered_[j] == 0 && residual < -rounding_error) continue;
        has_entered_[j] = 1;
        result_.inequalities.push_back(j);
        // One that has come to lie well inside is held where it is.
        residuals_[j] = residual < -1e4 * rounding_error ? 0 : residual;
      }
      errors[j] = std::abs(residuals_[j]) / rounding_error;
    }
    keep_the_worst(errors);
    return std::ranges::max(errors);
  }

  // No more are independent than there are variables.
  void keep_the_worst(const std::vector<double>& errors) {
    const std::size_t most = 2 * result_.point.size() + 8;
    for (std::vector<int>* rows : {&result_.equations, &result_.inequalities}) {
      if (rows->size() <= most) continue;
      sort_stably(*rows, [&](int j) { return -errors[j]; });
      rows->resize(most);
    }
  }

  bool take_step() {
    std::vector<int> rows = result_.equations;
    rows.insert(rows.end(), result_.inequalities.begin(), result_.inequalities.end());
    algebra::Basis basis = basis_at(functions_, result_.point, rows,
                                    static_cast<int>(result_.equations.size()), margins_.movable);
    std::vector<double> residuals;
    residuals.reserve(basis.size());
    for (const int row : basis.rows) residuals.push_back(residuals_[rows[row]]);
    const std::vector<double> step = basis.newton_step(residuals);
    functions_.work += 3000 + basis.work();
    if (basis.size() == 0) return false;
    for (int c = 0; c < basis.size(); ++c) move(basis.columns[c], step[c]);
    return true;
  }

  Functions& functions_;
  const FunctionTable& table_;
  Margins margins_;
  Projection result_;
  // For each function. An inequality stays in the working set once it has entered.
  std::vector<char> has_entered_;
  std::vector<double> residuals_;
};

}  // namespace

algebra::Basis basis_at(const Functions& functions, std::span<const double> point,
                        std::span<const int> rows, int equations, Movable movable) {
  std::vector<double> sizes(point.size());
  std::vector<double> weights(point.size());
  for (int i = 0; i < std::ssize(point); ++i) {
    const Interval inner = functions.input.sides[i].inner;
    const double x = point[i];
    sizes[i] = std::min(inner.upper() - inner.lower(), 1 + std::abs(x));
    if (functions.table.is_integer(i) || !(sizes[i] > 0)) continue;
    if (movable == Movable::irregular && is_round(x)) continue;
    const double room =
        std::clamp(std::min(x - inner.lower(), inner.upper() - x) / sizes[i], 0.0, 1.0);
    // A variable on a bound is the last to be moved.
    weights[i] = movable == Movable::all ? room + 1e-13 : std::sqrt(room);
  }
  return {functions.sparse_jacobian(rows), sizes, weights, equations};
}

Projection project(Functions& functions, std::vector<double> point, Margins margins) {
  return Projector(functions, std::move(point), margins).run();
}

}  // namespace kiteopt::detail::points
