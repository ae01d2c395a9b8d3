#include "certificate/feasible_point.hpp"

#include <cmath>
#include <utility>

#include "algebra/inverse.hpp"
#include "certificate/evaluation.hpp"

namespace kiteopt::detail::certificate {
namespace {

using Equation = FeasiblePoint::Equation;

// How to look for a point. Inequalities are met with room of `margin` times their rounding error.
struct Approach {
  double margin = 0;
  // The variables move inside their bounds by this share of their size.
  double inset = 0;
  // They are first rounded to multiples of this, since a degenerate vertex is often exact.
  double grid = 0;
};

class PointSearch {
 public:
  PointSearch(const Statement& statement, std::span<const double> near, Approach approach)
      : statement_(statement), approach_(approach), is_working_(statement.constraints.size()) {
    point_.centre.reserve(near.size());
    for (int i = 0; i < statement.variables(); ++i) point_.centre.push_back(start_of(i, near[i]));
  }

  std::optional<FeasiblePoint> run(LimitCheck& limits) {
    constexpr int most_steps = 10;
    for (int step = 0; step < most_steps && !limits.must_stop(); ++step) {
      const Evaluation values(statement_, point_.centre);
      if (!values.is_defined()) break;
      estimate_errors(values);
      if (verify(values)) return std::move(point_);
      if (!newton_step(values)) break;
    }
    return {};
  }

 private:
  [[nodiscard]] Range start_of(int i, double x) const {
    const auto [node, outer, inner] = statement_.box[i];
    if (is_crossed(inner)) return outer;
    if (statement_.nodes[i].is_integer) return exactly(std::round(x));
    if (approach_.grid > 0) x = std::round(x / approach_.grid) * approach_.grid;
    const double inset = std::min(approach_.inset * (1 + std::abs(x)), 0.25 * width(inner));
    return exactly(std::min(std::max(x, inner.lower() + inset), inner.upper - inset));
  }

  // A value that is computed exactly still changes by more than its width when the variables move
  // to the next doubles, and no Newton step can bring it nearer to 0 than that.
  void estimate_errors(const Evaluation& at_centre) {
    std::vector<Range> box = point_.centre;
    for (int i = 0; i < statement_.variables(); ++i) {
      if (freedom_of(i) > 0) box[i] = box[i] + plus_or_minus(1e-17 * magnitude(box[i]));
    }
    const Evaluation nearby(statement_, box);
    errors_.resize(statement_.nodes.size());
    for (const Restriction& constraint : statement_.constraints) {
      const int k = constraint.node;
      errors_[k] = width(is_finite(nearby[k]) ? nearby[k] : at_centre[k]);
    }
  }

  // How freely a variable can move: 0 if it cannot, and little if it is near a bound.
  [[nodiscard]] double freedom_of(int i) const {
    const Range x = point_.centre[i];
    const Range inner = statement_.box[i].inner;
    if (statement_.nodes[i].is_integer || is_crossed(inner)) return 0;
    const double room = std::min(x.upper - inner.lower(), inner.upper - x.upper);
    return room > 1e-15 * magnitude(x) ? std::min(room, 1 + magnitude(x)) : 0;
  }

  // The Jacobian of these nodes, with 0 for the variables that cannot move.
  [[nodiscard]] algebra::Dense<Range> jacobian(const Evaluation& values,
                                               std::span<const int> nodes) const {
    algebra::Dense<Range> matrix(static_cast<int>(nodes.size()), statement_.variables());
    for (int i = 0; i < statement_.variables() && !nodes.empty(); ++i) {
      if (freedom_of(i) == 0) continue;
      const std::vector<Range> column = values.derivatives_by(i);
      for (int j = 0; j < matrix.rows() && !column.empty(); ++j)
        matrix[j][i] = is_finite(column[nodes[j]]) ? column[nodes[j]] : Range{};
    }
    return matrix;
  }

  // Gives each independent node a variable, by elimination in their order, and inverts that part of
  // the Jacobian.
  bool choose_equations(const Evaluation& values, std::span<const int> nodes) {
    if (std::ssize(nodes) > most_equations) return false;
    const algebra::Dense<Range> whole = jacobian(values, nodes);
    const int n = statement_.variables();
    std::vector<std::vector<double>> reduced;
    std::vector<int> rows;
    point_.equations.clear();
    for (int j = 0; j < whole.rows(); ++j) {
      // Beside each entry stands the size of the terms that have made it.
      std::vector<double> row(n);
      std::vector<double> sizes(n);
      for (int i = 0; i < n; ++i) sizes[i] = std::abs(row[i] = midpoint(whole[j][i]));
      for (std::size_t e = 0; e < reduced.size(); ++e) {
        const int pivot = point_.equations[e].variable;
        const double factor = row[pivot] / reduced[e][pivot];
        for (int i = 0; i < n && factor != 0; ++i) {
          row[i] -= factor * reduced[e][i];
          sizes[i] += std::abs(factor * reduced[e][i]);
          if (std::abs(row[i]) < 1e-9 * sizes[i]) row[i] = 0;
        }
      }
      for (int i = 0; i < n; ++i) sizes[i] = std::abs(row[i]) * freedom_of(i);
      const auto best = std::ranges::max_element(sizes);
      if (best == sizes.end() || !(*best > 0)) continue;
      point_.equations.push_back({nodes[j], static_cast<int>(best - sizes.begin())});
      rows.push_back(j);
      reduced.push_back(std::move(row));
    }
    return invert(whole, rows);
  }

  bool invert(const algebra::Dense<Range>& whole, std::span<const int> rows) {
    const int size = static_cast<int>(rows.size());
    algebra::Dense<Range> part(size, size);
    for (int j = 0; j < size; ++j) {
      for (int l = 0; l < size; ++l) part[j][l] = whole[rows[j]][point_.equations[l].variable];
    }
    std::optional inverse = size == 0 ? algebra::Dense<double>() : algebra::midpoint_inverse(part);
    if (inverse) point_.inverse = std::move(*inverse);
    return inverse.has_value();
  }

  // The nearest value that leaves the constraint its margin, or else 0.
  [[nodiscard]] double target_of(const Restriction& constraint, Range value) const {
    const double room = approach_.margin * (errors_[constraint.node] + 1e-16);
    const double lower = constraint.inner.lower() + room;
    const double upper = constraint.inner.upper - room;
    return lower <= upper ? std::clamp(midpoint(value), lower, upper) : 0;
  }

  // Equations come first, so that they are the ones that get a variable.
  template <class Wanted>
  [[nodiscard]] std::vector<int> nodes_where(Wanted wanted) const {
    std::vector<int> nodes;
    for (const bool is_equation : {true, false}) {
      for (std::size_t j = 0; j < statement_.constraints.size(); ++j) {
        const Restriction& constraint = statement_.constraints[j];
        if (is_finite(constraint.inner) == is_equation && wanted(j))
          nodes.push_back(constraint.node);
      }
    }
    return nodes;
  }

  bool newton_step(const Evaluation& values) {
    std::vector<double> residuals(statement_.nodes.size());
    for (std::size_t j = 0; j < is_working_.size(); ++j) {
      const Restriction& constraint = statement_.constraints[j];
      const Range value = values[constraint.node];
      const double residual = midpoint(value) - target_of(constraint, value);
      if (residual != 0 || !is_within(value, constraint.inner)) is_working_[j] = true;
      if (residual != 0) residuals[constraint.node] = residual;
    }
    if (!choose_equations(values, nodes_where([this](std::size_t j) { return is_working_[j]; })))
      return false;
    for (int l = 0; l < point_.inverse.rows(); ++l) {
      const int i = point_.equations[l].variable;
      double x = point_.centre[i].upper;
      for (int j = 0; j < point_.inverse.rows(); ++j)
        x -= point_.inverse[l][j] * residuals[point_.equations[j].node];
      if (!std::isfinite(x)) return false;
      const Range inner = statement_.box[i].inner;
      point_.centre[i] = exactly(std::clamp(x, inner.lower(), inner.upper));
    }
    return !point_.equations.empty();
  }

  // Sets the radii, and returns the values on the box if Krawczyk's test holds there.
  std::optional<Evaluation> enclose_zero(const Evaluation& at_centre) {
    std::vector<Equation>& equations = point_.equations;
    const int size = point_.inverse.rows();
    std::vector<Range> steps(size, Range{});
    std::vector<Range> box = point_.centre;
    double largest = 0;
    for (int l = 0; l < size; ++l) {
      for (int j = 0; j < size; ++j)
        steps[l] = steps[l] - exactly(point_.inverse[l][j]) * at_centre[equations[j].node];
      largest = std::max(largest, magnitude(steps[l]));
    }
    for (int l = 0; l < size; ++l) {
      const int i = equations[l].variable;
      equations[l].radius = 1.5 * magnitude(steps[l]) + 1e-6 * largest + 1e-100;
      box[i] = box[i] + plus_or_minus(equations[l].radius);
      if (!is_finite(box[i]) || !is_within(box[i], statement_.box[i].inner)) return {};
    }
    Evaluation values(statement_, box);
    for (int l = 0; l < size; ++l) {
      const std::vector<Range> column = values.derivatives_by(equations[l].variable);
      if (column.empty()) return {};
      for (int i = 0; i < size; ++i) {
        Range entry = exactly(i == l ? 1.0 : 0.0);
        for (int j = 0; j < size; ++j)
          entry = entry - exactly(point_.inverse[i][j]) * column[equations[j].node];
        steps[i] = steps[i] + entry * plus_or_minus(equations[l].radius);
      }
    }
    for (int l = 0; l < size; ++l) {
      if (!(magnitude(steps[l]) < equations[l].radius)) return {};
    }
    return values;
  }

  [[nodiscard]] Range value_at_zero(const Evaluation& values, int k) const {
    return std::ranges::count(point_.equations, k, &Equation::node) > 0 ? Range{} : values[k];
  }

  [[nodiscard]] bool has_integers(const Evaluation& values) const {
    for (int k = 0; k < statement_.size(); ++k) {
      if (statement_.nodes[k].is_integer &&
          !holds_for(Op::if_integer, {}, value_at_zero(values, k)))
        return false;
    }
    return std::ranges::all_of(statement_.box, [this](const Restriction& side) {
      return is_within(point_.centre[side.node], side.inner) ||
             (side.inner.lower() == side.outer.upper && side.inner.upper == side.outer.lower());
    });
  }

  // Each constraint that may fail on the box joins the equations, until all others hold.
  bool verify(const Evaluation& at_centre) {
    std::vector<bool> is_solved(statement_.constraints.size());
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      if (!choose_equations(at_centre, nodes_where([&](std::size_t j) { return is_solved[j]; })))
        return false;
      const std::optional<Evaluation> values = enclose_zero(at_centre);
      if (!values || !values->is_defined()) return false;
      bool holds = true;
      for (std::size_t j = 0; j < is_solved.size(); ++j) {
        const Restriction& constraint = statement_.constraints[j];
        if (is_within(value_at_zero(*values, constraint.node), constraint.inner)) continue;
        // One that is far from 0 would make the box wide.
        if (mignitude(at_centre[constraint.node]) > 100 * errors_[constraint.node] + 1e-13)
          return false;
        holds = false;
        has_grown = has_grown || !is_solved[j];
        is_solved[j] = true;
      }
      point_.value = value_at_zero(*values, statement_.objective);
      if (holds) return has_integers(*values) && is_finite(point_.value);
    }
    return false;
  }

  const Statement& statement_;
  Approach approach_;
  FeasiblePoint point_;
  // The constraints that Newton's steps attend to.
  std::vector<bool> is_working_;
  // For the node of each constraint, its rounding error at the centre.
  std::vector<double> errors_;
};

}  // namespace

std::optional<FeasiblePoint> feasible_point_near(const Statement& statement,
                                                 std::span<const double> near, double enough,
                                                 LimitCheck& limits) {
  constexpr auto approaches = std::to_array<Approach>({{},
                                                       {.grid = 0x1p-24},
                                                       {.margin = 4},
                                                       {.margin = 30, .inset = 1e-13},
                                                       {.margin = 1e3, .grid = 0x1p-24},
                                                       {.margin = 1e3, .inset = 1e-11},
                                                       {.margin = 1e5, .inset = 1e-9}});
  const auto worst = [&](const FeasiblePoint& point) {
    return (exactly(statement.sense) * point.value).upper;
  };
  std::optional<FeasiblePoint> best;
  for (const Approach& approach : approaches) {
    std::optional<FeasiblePoint> found = PointSearch(statement, near, approach).run(limits);
    if (found && (!best || worst(*found) < worst(*best))) best = std::move(found);
    if (best && worst(*best) <= enough) break;
  }
  return best;
}

}  // namespace kiteopt::detail::certificate
