#include "points/local/augmented_lagrangian.hpp"

#include <cmath>

#include "algebra/eigen.hpp"

namespace kiteopt::detail::points {
namespace {

class AugmentedLagrangian {
 public:
  AugmentedLagrangian(Functions& functions, std::vector<double> start,
                      std::span<const Interval> bounds)
      : functions_(functions),
        table_(functions.table),
        bounds_(bounds),
        point_(std::move(start)),
        scales_(table_.count(), 1),
        multipliers_(table_.count(), 0),
        weights_(table_.count(), 0) {
    for (int i = 0; i < table_.variables(); ++i)
      point_[i] = std::clamp(point_[i], bounds_[i].lower(), bounds_[i].upper());
  }

  std::vector<double> run() {
    choose_scales();
    double before = infinity;
    double tolerance = 1e-2;
    for (int round = 0; round < 14 && merit_at(point_) < infinity && !functions_.limits.must_stop();
         ++round) {
      const bool stationary = minimize(tolerance);
      merit_at(point_);
      if (violation_ < 1e-10 && (tolerance < 1e-8 || !stationary)) break;
      multipliers_ = weights_;
      if (violation_ > std::max(0.1 * before, 1e-10)) penalty_ *= 10;
      before = violation_;
      tolerance = std::max(0.02 * tolerance, 1e-10);
    }
    return point_;
  }

 private:
  // The length that a step may have in a direction, as in a trust region.
  [[nodiscard]] double radius(int i) const {
    return std::min(bounds_[i].upper() - bounds_[i].lower(), 10 * (1 + std::abs(point_[i])));
  }

  // Each function is to change by about 1 over such a step.
  void choose_scales() {
    const Linearization& at = functions_.at(point_);
    for (int j = 0; j < table_.count(); ++j) {
      double change = j == 0 ? 0 : mignitude(at.values[j] - functions_.allowed(j));
      for (int e = table_.begin(j); e < table_.end(j); ++e)
        change =
            std::max(change, std::abs(estimate(at.derivatives[e])) * radius(table_.variable_of(e)));
      if (change > 1e-12 && change < 1e100) scales_[j] = 1 / change;
    }
  }

  // Also sets the weight of each function in the merit function's gradient, and the violation.
  double merit_at(const std::vector<double>& point) {
    at_ = &functions_.at(point);
    double merit = 0;
    violation_ = 0;
    for (int j = 0; j < table_.count(); ++j) {
      if (at_->levels[j] < regularity::defined || !(magnitude(at_->values[j]) < 1e150))
        return infinity;
      const double value = scales_[j] * midpoint(at_->values[j]);
      if (j == 0) {
        merit = value;
        weights_[0] = 1;
        continue;
      }
      const Range allowed = scale(scales_[j], functions_.allowed(j));
      const double shifted = value + multipliers_[j] / penalty_;
      const double excess = shifted - std::clamp(shifted, allowed.lower(), allowed.upper);
      weights_[j] = penalty_ * excess;
      merit += 0.5 * weights_[j] * excess;
      violation_ = std::max(violation_, std::abs(excess - multipliers_[j] / penalty_));
    }
    return merit;
  }

  // The merit function's gradient, in variables that are scaled by their radii.
  [[nodiscard]] Eigen::VectorXd merit_gradient() const {
    Eigen::VectorXd gradient = Eigen::VectorXd::Zero(table_.variables());
    for (int j = 0; j < table_.count(); ++j) {
      for (int e = table_.begin(j); e < table_.end(j) && weights_[j] != 0; ++e)
        gradient[table_.variable_of(e)] += weights_[j] * scaled_derivative(j, e);
    }
    return gradient;
  }

  [[nodiscard]] double scaled_derivative(int j, int e) const {
    return scales_[j] * estimate(at_->derivatives[e]) * radius(table_.variable_of(e));
  }

  Eigen::MatrixXd hessian() {
    const int n = table_.variables();
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n, n);
    std::vector<Interval> weights(table_.count());
    for (int j = 0; j < table_.count(); ++j) {
      weights[j] = weights_[j] * scales_[j];
      if (j == 0 || (weights_[j] == 0 && table_.kind(j) != Op::if_zero)) continue;
      for (int e = table_.begin(j); e < table_.end(j); ++e) {
        const double factor = penalty_ * scaled_derivative(j, e);
        for (int g = table_.begin(j); g <= e; ++g)
          matrix(table_.variable_of(e), table_.variable_of(g)) += factor * scaled_derivative(j, g);
      }
    }
    const algebra::Dense<Range> curvature =
        functions_.hessian(std::vector<Interval>(point_.begin(), point_.end()), weights);
    for (int i = 0; i < curvature.rows(); ++i) {
      for (int k = 0; k <= i; ++k)
        matrix(i, k) += magnitude(curvature[i][k]) < 1e100
                            ? midpoint(curvature[i][k]) * radius(i) * radius(k)
                            : 0;
    }
    return matrix;
  }

  // Variables with an active bound stay there. The damping keeps the step within about the radii.
  Eigen::VectorXd newton_step(const Eigen::VectorXd& gradient, const std::vector<char>& active) {
    const int n = table_.variables();
    Eigen::MatrixXd matrix = hessian();
    for (int i = 0; i < n; ++i) {
      if (active[i] == 0) continue;
      matrix.row(i).setZero();
      matrix.col(i).setZero();
    }
    Eigen::LLT<Eigen::MatrixXd> factors;
    double damping = 0.1 * gradient.norm() + 1e-14;
    for (int attempt = 0; attempt < 24; ++attempt, damping = std::max(10 * damping, 1e-6)) {
      functions_.work += 3000 + 0.2 * n * n * n;
      matrix.diagonal().array() += damping;
      if (factors.compute(matrix).info() == Eigen::Success) return -factors.solve(gradient);
    }
    return -gradient;
  }

  // Returns whether the gradient has come within the tolerance.
  bool minimize(double tolerance) {
    double merit = merit_at(point_);
    for (int steps = 0; steps < 25 && !functions_.limits.must_stop(); ++steps) {
      Eigen::VectorXd gradient = merit_gradient();
      std::vector<char> active(point_.size());
      for (int i = 0; i < table_.variables(); ++i) {
        active[i] =
            point_[i] == (gradient[i] > 0 ? bounds_[i].lower() : bounds_[i].upper()) ? 1 : 0;
        if (active[i] != 0) gradient[i] = 0;
      }
      if (gradient.norm() <= tolerance) return true;
      if (!line_search(newton_step(gradient, active), merit)) break;
    }
    return false;
  }

  bool line_search(const Eigen::VectorXd& step, double& merit) {
    std::vector<double> trial(point_.size());
    double length = 1;
    for (int attempt = 0; attempt < 12; ++attempt, length /= 4) {
      for (int i = 0; i < table_.variables(); ++i)
        trial[i] = smaller(larger(point_[i] + length * step[i] * radius(i), bounds_[i].lower()),
                           bounds_[i].upper());
      const double found = merit_at(trial);
      if (!(found < merit)) continue;
      merit = found;
      point_ = std::move(trial);
      return true;
    }
    return false;
  }

  Functions& functions_;
  const FunctionTable& table_;
  std::span<const Interval> bounds_;
  std::vector<double> point_;
  // For each function.
  std::vector<double> scales_;
  std::vector<double> multipliers_;
  std::vector<double> weights_;
  const Linearization* at_ = nullptr;
  double penalty_ = 100;
  double violation_ = 0;
};

}  // namespace

std::vector<double> descend(Functions& functions, std::vector<double> start,
                            std::span<const Interval> bounds) {
  return AugmentedLagrangian(functions, std::move(start), bounds).run();
}

}  // namespace kiteopt::detail::points
