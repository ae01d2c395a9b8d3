#include "dog_leg.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiteopt::detail::stochastic {
namespace {

using Matrix = Eigen::MatrixXd;

// f(x + s) − f(x) ≈ g·s + s·H·s / 2, in scaled variables. H stays positive definite.
class QuadraticModel {
 public:
  QuadraticModel(Index n, double curvature) : hessian_(curvature * Matrix::Identity(n, n)) {}

  [[nodiscard]] double decrease(const Vector& gradient, const Vector& step) const {
    return -step.dot(gradient + 0.5 * hessian_.lazyProduct(step));
  }

  // The point at this distance on the path through the Cauchy point to the model's minimizer, or
  // that minimizer. `free` is 0 for a variable that may not move, as is its gradient, and else 1.
  [[nodiscard]] Vector dog_leg(const Vector& gradient, const Vector& free, double radius) const {
    const double slope = gradient.stableNorm();
    const Vector down = -gradient / slope;
    const double curvature = down.dot(hessian_.lazyProduct(down));
    if (!(curvature * radius > slope)) return radius * down;
    Vector cauchy = slope / curvature * down;

    Matrix reduced = free.asDiagonal() * hessian_ * free.asDiagonal();
    reduced.diagonal() = hessian_.diagonal();
    const Eigen::LLT<Eigen::Ref<Matrix>> factors(reduced);
    Vector newton = factors.solve(-gradient);
    if (factors.info() != Eigen::Success || !newton.allFinite()) return cauchy;
    if (newton.norm() <= radius) return newton;
    const Vector leg = (newton - cauchy).stableNormalized();
    const double along = cauchy.dot(leg);
    return cauchy +
           (std::sqrt(along * along + radius * radius - cauchy.squaredNorm()) - along) * leg;
  }

  // BFGS with Powell's damping, which lowers the curvature where f is concave.
  void update(const Vector& step, Vector change) {
    if (!informed_ && step.dot(change) > 0) {
      const double curvature = change.stableNorm() / step.norm();
      if (std::isfinite(curvature)) hessian_.diagonal().setConstant(curvature);
    }
    informed_ = true;
    Vector expected = hessian_.lazyProduct(step);
    const double modelled = step.dot(expected);
    if (const double seen = step.dot(change); seen < 0.2 * modelled) {
      change = expected + 0.8 * modelled / (modelled - seen) * (change - expected);
    }
    change /= std::sqrt(step.dot(change));
    expected /= std::sqrt(modelled);
    if (!change.allFinite() || !expected.allFinite()) return;
    hessian_ += change.lazyProduct(change.transpose()) - expected.lazyProduct(expected.transpose());
  }

 private:
  Matrix hessian_;
  bool informed_ = false;
};

Vector free_variables(const Region& whole, const Region& region, const Point& point) {
  const auto x = point.x.array();
  const auto gradient = point.gradient.array();
  const auto held =
      (x <= whole.lower.array() && gradient > 0) || (x >= whole.upper.array() && gradient < 0);
  return (region.widths().array() > 0 && !held).cast<double>();
}

// Whether a decrease by a step of this length is not worth an evaluation. A minimum that is well
// above the best value only has to be told from its neighbours.
bool is_negligible(const Evaluator& evaluator, const Point& point, double decrease, double length) {
  if (length < 1e-15 || decrease <= 1e-15 * std::abs(point.value)) return true;
  return length < evaluator.options().cluster_radius &&
         decrease < 1e-6 * (point.value - evaluator.best().value);
}

const Point* find_known(const Evaluator& evaluator, const Point& point,
                        std::span<const Point> known) {
  const auto found = std::ranges::find_if(known, [&](const Point& other) {
    return other.value <= point.value && evaluator.are_one(other.x, point.x);
  });
  return found == known.end() ? nullptr : &*found;
}

}  // namespace

Descent descend(Evaluator& evaluator, const Region& region, Point start,
                std::span<const Point> known) {
  const Region& whole = evaluator.whole();
  const Region margin{region.lower - 0.1 * region.widths(), region.upper + 0.1 * region.widths()};
  const Index n = start.x.size();
  Point point = std::move(start);
  evaluator.differentiate(point);
  double steepest = point.gradient.stableNorm();
  double radius = 0.1 * evaluator.scaled(region.widths()).maxCoeff();
  QuadraticModel model(
      n, point.gradient.cwiseProduct(free_variables(whole, region, point)).stableNorm() / radius);

  for (Index steps = 200 + 50 * n; steps > 0; --steps) {
    if (const Point* const same = find_known(evaluator, point, known)) {
      return {Ending::converged, *same, steepest};
    }
    const Vector free = free_variables(whole, region, point);
    const Vector gradient = point.gradient.cwiseProduct(free);
    if (gradient.isZero(0)) return {Ending::converged, point, steepest};
    const Vector wanted = model.dog_leg(gradient, free, radius);
    if (!wanted.allFinite()) break;
    if (is_negligible(evaluator, point, model.decrease(gradient, wanted), wanted.norm())) {
      return {Ending::converged, point, steepest};
    }
    const Vector x = whole.clamp(point.x + evaluator.unscaled(wanted));
    const Vector step = evaluator.scaled(x - point.x);
    const double predicted = model.decrease(gradient, step);
    // A face has bent the step uphill. Shorter steps follow the gradient, and those it cannot.
    if (!(predicted > 0)) {
      radius = wanted.norm() / 4;
      continue;
    }

    Point trial = evaluator.evaluate(x);
    const double gain = (point.value - trial.value) / predicted;
    if (gain < 0.25) radius = step.norm() / (gain > 0 ? 2 : 4);
    if (gain > 0.75) radius = std::max(radius, 2 * step.norm());
    if (!(gain > 0)) continue;
    if (!margin.contains(trial.x)) return {Ending::left, trial, steepest};
    evaluator.differentiate(trial);
    steepest = std::max(steepest, trial.gradient.stableNorm());
    model.update(step, (trial.gradient - point.gradient).cwiseProduct(free));
    point = std::move(trial);
  }
  return {Ending::gave_up, point, steepest};
}

}  // namespace kiteopt::detail::stochastic
