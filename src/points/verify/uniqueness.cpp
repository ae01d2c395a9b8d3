#include "points/verify/uniqueness.hpp"

#include <array>
#include <cmath>
#include <optional>

#include "algebra/basis.hpp"
#include "algebra/inverse.hpp"
#include "algebra/krawczyk.hpp"
#include "kiteopt/solver/uniqueness.hpp"
#include "model/dependence.hpp"

namespace kiteopt::detail::points {
namespace {

// Whether each symmetric matrix with this lower triangle is, by its interval LDLᵀ factors.
bool is_positive_definite(const algebra::Dense<Range>& matrix) {
  std::vector<int> row_end(matrix.rows());
  int entries = 0;
  for (int i = 0; i < matrix.rows(); ++i) {
    int first = 0;
    while (first < i && magnitude(matrix[i][first]) == 0) ++first;
    row_end[i] = entries += i + 1 - first;
  }
  SkylineMatrix<Range> factors(row_end.data(), entries);
  for (int i = 0; i < matrix.rows(); ++i) {
    factors.row(i)[i] = ldlt::factor_row(factors, i, [&](int j) { return matrix[i][j]; });
    if (!(factors.row(i)[i].lower() > 0)) return false;
  }
  return true;
}

class KuhnTucker {
 public:
  KuhnTucker(Functions& functions, std::vector<Interval> cluster, double margin)
      : functions_(functions), table_(functions.table), margin_(margin), box_(std::move(cluster)) {}

  std::optional<std::vector<Interval>> prove() {
    const bool proved = classify_variables() && find_active() && enclose_multipliers() &&
                        check_signs() && prove_one_solution() && is_minimizer();
    return proved ? std::optional(box_) : std::nullopt;
  }

  // After a proof: those of all constraints. None if a constraint that was left out for following
  // from others makes them ambiguous.
  [[nodiscard]] std::vector<Interval> multipliers() const {
    std::vector<Interval> all(has_dependent_ ? 0 : table_.count() - 1, 0.0);
    for (int r = 0; r < active() && !has_dependent_; ++r)
      all[rows_[r + 1] - 1] = lane(multipliers_[r], 0);
    return all;
  }

 private:
  [[nodiscard]] const Side& side(int i) const { return functions_.input.sides[i]; }
  [[nodiscard]] int active() const { return static_cast<int>(rows_.size()) - 1; }
  [[nodiscard]] int free() const { return static_cast<int>(free_.size()); }

  bool classify_variables() {
    for (int i = 0; i < table_.variables(); ++i) {
      if (!table_.is_integer(i)) box_[i] = inflate(box_[i], side(i), margin_);
      if (!Interval(-1e300, 1e300).contains(box_[i])) return false;
      if (table_.is_integer(i) || is_point(side(i).outer)) {
        if (!is_point(box_[i]) || !side(i).inner.contains(box_[i])) return false;
        continue;
      }
      (side(i).inner.lower() < box_[i].lower() && box_[i].upper() < side(i).inner.upper()
           ? free_
           : touching_)
          .push_back(i);
    }
    return true;
  }

  bool find_active() {
    const Linearization& on_box = functions_.on(box_);
    if (std::ranges::min(on_box.levels) < regularity::smooth) return false;
    const bool exact = functions_.tolerance.equality.is_zero();
    // Only the integers and the fixed variables are points.
    model::Dependence dependence(exact ? functions_.formulation() : nullptr, box_);
    for (int j = 1; j < table_.count(); ++j) {
      bool moves = false;
      for (int e = table_.begin(j); e < table_.end(j); ++e)
        moves = moves || !is_point(box_[table_.variable_of(e)]);
      if (!moves && functions_.holds(j)) continue;
      if (table_.kind(j) == Op::if_integer) return false;
      const Range allowed = surely_allowed(table_.kind(j), functions_.tolerance);
      if (algebra::is_in_interior({&on_box.values[j], 1},
                                  std::array{clamped(allowed, -largest, largest)}))
        continue;
      if (table_.kind(j) == Op::if_zero && dependence.value_of(j).is_zero()) {
        has_dependent_ = true;
        continue;
      }
      if (table_.kind(j) == Op::if_zero) dependence.assume_zero(j);
      rows_.push_back(j);
      if (active() > free()) return false;
    }
    jacobian_ = functions_.jacobian(rows_);
    return true;
  }

  // ∂L/∂xᵢ with these multipliers, from `jacobian_`.
  [[nodiscard]] Range lagrangian_derivative(int i, std::span<const Range> multipliers) const {
    Range sum = jacobian_[0][i];
    for (int r = 0; r < active(); ++r) sum = sum + multipliers[r] * jacobian_[r + 1][i];
    return sum;
  }

  bool enclose_multipliers() {
    std::vector<double> weights(table_.variables());
    for (const int i : free_) weights[i] = 1;
    const std::vector<int> basic =
        algebra::Basis(functions_.sparse_jacobian(std::span(rows_).subspan(1)), weights, weights, 0)
            .columns;
    if (std::ssize(basic) < active()) return false;
    algebra::Dense<Range> transposed(active(), active());
    for (int k = 0; k < active(); ++k) {
      for (int r = 0; r < active(); ++r) transposed[k][r] = jacobian_[r + 1][basic[k]];
    }
    const auto inverse = algebra::midpoint_inverse(transposed);
    if (!inverse) return false;
    std::vector<Range> residuals(basic.size());
    std::vector<Range> image(basic.size(), Range{});
    centre_ = image;
    // The first turn finds the centre, and the others enclose the distance from it.
    for (int turn = 0; turn < 5; ++turn) {
      for (int k = 0; k < active(); ++k) residuals[k] = lagrangian_derivative(basic[k], centre_);
      const std::vector<Range> offsets =
          turn < 2 ? std::vector<Range>(basic.size(), Range{}) : algebra::inflated(image);
      image = algebra::krawczyk_image(*inverse, transposed, residuals, offsets, functions_.limits);
      for (int r = 0; r < active() && turn == 0; ++r) centre_[r] = exactly(estimate(image[r]));
      if (turn < 2 || !algebra::is_in_interior(image, offsets)) continue;
      for (int r = 0; r < active(); ++r) multipliers_.push_back(centre_[r] + image[r]);
      return true;
    }
    return false;
  }

  // Also moves each variable that touches a bound onto it.
  bool check_signs() {
    for (int r = 0; r < active(); ++r) {
      const Range allowed = functions_.allowed(rows_[r + 1]);
      const bool above = multipliers_[r].lower() > 0;
      if (width(allowed) > 0 && !above &&
          !(multipliers_[r].upper < 0 && allowed.negated_lower < infinity))
        return false;
      const Range edge =
          broadcast<double>(functions_.tolerance.of(table_.kind(rows_[r + 1])).range);
      targets_.push_back(above ? edge : -edge);
    }
    for (const int i : touching_) {
      const Range derivative = lagrangian_derivative(i, multipliers_);
      const Interval outer = side(i).outer;
      const Interval inner = side(i).inner;
      if (derivative.lower() > 0 && box_[i].lower() <= outer.lower()) {
        box_[i] = {outer.lower(), inner.lower()};
      } else if (derivative.upper < 0 && box_[i].upper() >= outer.upper()) {
        box_[i] = {inner.upper(), outer.upper()};
      } else {
        return false;
      }
    }
    return true;
  }

  algebra::Dense<Range> lagrangian_hessian() {
    std::vector<Interval> weights(table_.count());
    weights[0] = 1;
    for (int r = 0; r < active(); ++r) weights[rows_[r + 1]] = lane(multipliers_[r], 0);
    return functions_.hessian(box_, weights);
  }

  // The unknowns are the free variables, and then the multipliers.
  bool prove_one_solution() {
    const int size = free() + active();
    std::vector<Interval> middle = box_;
    std::vector<Range> offsets;
    for (const int i : free_) {
      middle[i] = midpoint(broadcast<double>(box_[i]));
      offsets.push_back(broadcast<double>(box_[i] - middle[i]));
    }
    for (int r = 0; r < active(); ++r) {
      offsets.push_back(plus_or_minus(2 * magnitude(multipliers_[r] - centre_[r]) +
                                      0x1p-10 * margin_ * (magnitude(centre_[r]) + 0x1p-10)));
      multipliers_[r] = centre_[r] + offsets.back();
    }
    const algebra::Dense<Range> hessian = lagrangian_hessian();
    if (hessian.rows() < free()) return false;
    algebra::Dense<Range> matrix(size, size);
    for (int c = 0; c < free(); ++c) {
      for (int k = 0; k < free(); ++k) matrix[c][k] = hessian[free_[c]][free_[k]];
      for (int r = 0; r < active(); ++r)
        matrix[c][free() + r] = matrix[free() + r][c] = jacobian_[r + 1][free_[c]];
    }
    const Linearization& at_middle = functions_.on(middle);
    jacobian_ = functions_.jacobian(rows_);
    std::vector<Range> residuals;
    residuals.reserve(size);
    for (const int i : free_) residuals.push_back(lagrangian_derivative(i, centre_));
    for (int r = 0; r < active(); ++r)
      residuals.push_back(at_middle.values[rows_[r + 1]] - targets_[r]);
    const auto inverse = algebra::midpoint_inverse(matrix);
    if (!inverse) return false;
    const std::vector<Range> image =
        algebra::krawczyk_image(*inverse, matrix, residuals, offsets, functions_.limits);
    if (!algebra::is_in_interior(image, offsets)) return false;
    for (int c = 0; c < free(); ++c)
      box_[free_[c]] = lane(intersect(broadcast<double>(box_[free_[c]]),
                                      broadcast<double>(middle[free_[c]]) + image[c]),
                            0);
    for (int r = 0; r < active(); ++r) multipliers_[r] = centre_[r] + image[free() + r];
    return true;
  }

  bool is_minimizer() {
    if (active() == free()) return true;
    const algebra::Dense<Range> hessian = lagrangian_hessian();
    functions_.on(box_);
    jacobian_ = functions_.jacobian(rows_);
    algebra::Dense<Range> matrix(free(), free());
    double size = smallest_normal;
    for (int c = 0; c < free(); ++c) {
      for (int k = 0; k < free(); ++k)
        size = std::max(size, magnitude(matrix[c][k] = hessian[free_[c]][free_[k]]));
    }
    for (int r = 1; r <= active(); ++r) {
      double length = smallest_normal;
      for (const int i : free_) length = std::max(length, magnitude(jacobian_[r][i]));
      const double weight = std::min(1e4 * size / length / length, 1e300);
      for (int c = 0; c < free(); ++c) {
        if (magnitude(jacobian_[r][free_[c]]) == 0) continue;
        for (int k = 0; k <= c; ++k)
          matrix[c][k] =
              matrix[c][k] + times(weight, jacobian_[r][free_[c]] * jacobian_[r][free_[k]]);
      }
    }
    return is_positive_definite(matrix);
  }

  Functions& functions_;
  const FunctionTable& table_;
  double margin_;
  std::vector<Interval> box_;
  std::vector<int> free_;
  std::vector<int> touching_;
  // The objective, and then A.
  std::vector<int> rows_{0};
  algebra::Dense<Range> jacobian_;
  // For each of A: its multiplier, a point near that, and the value that it has where it is active.
  std::vector<Range> multipliers_;
  std::vector<Range> centre_;
  std::vector<Range> targets_;
  bool has_dependent_ = false;
};

}  // namespace

std::vector<Interval> prove_unique(Functions& functions, Minimizer& cluster) {
  if (functions.table.variables() > most_dense) return {};
  for (const double margin : {0x1p-23, 0x1p-17, 0x1p-13, 0x1p-40}) {
    if (functions.limits.must_stop()) break;
    KuhnTucker conditions(functions, cluster.box, margin);
    auto box = conditions.prove();
    if (!box) continue;
    cluster = {std::move(*box), true};
    return conditions.multipliers();
  }
  return {};
}

}  // namespace kiteopt::detail::points
