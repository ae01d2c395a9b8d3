#include "evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiteopt::detail::stochastic {
namespace {

std::uint64_t budget_of(const SearchOptions& options) {
  if (options.max_evaluations > 0) return options.max_evaluations;
  return std::isfinite(options.time_limit) ? std::numeric_limits<std::uint64_t>::max() : 100'000;
}

std::span<double> span_of(Vector& v) { return {v.data(), static_cast<std::size_t>(v.size())}; }

}  // namespace

Evaluator::Evaluator(const BlackBox& objective, Region whole, const SearchOptions& options)
    : objective_(objective),
      options_(options),
      whole_(std::move(whole)),
      sides_((whole_.widths().array() > 0).select(whole_.widths(), 1.0)),
      budget_(budget_of(options)) {}

bool Evaluator::are_one(const Vector& a, const Vector& b) const {
  return ((a - b).array().abs() <= options_.cluster_radius * sides_.array()).all();
}

Point Evaluator::evaluate(const Vector& x) {
  if (evaluations_ >= budget_) throw Exhausted();
  Point point{whole_.clamp(x), undefined, Vector(objective_.has_gradient ? x.size() : 0)};
  const double value = objective_.evaluate(span_of(point.x), span_of(point.gradient));
  ++evaluations_;
  if (std::isfinite(value)) point.value = value;
  if (objective_.has_gradient) point.gradient = unscaled(point.gradient);
  if (point.value < best_.value) best_ = point;
  if ((std::isfinite(options_.time_limit) && seconds() >= options_.time_limit) ||
      (options_.stop && options_.stop(best_.value))) {
    budget_ = evaluations_;
  }
  return point;
}

void Evaluator::differentiate(Point& point) {
  if (point.gradient.size() == 0) point.gradient.setConstant(point.x.size(), undefined);
  for (Index i = 0; i < point.x.size(); ++i) {
    // As for sqrt at 0, where a difference still shows the way down.
    if (!std::isfinite(point.gradient[i])) point.gradient[i] = difference(point, i);
  }
}

// Forward; or backward where the box or the domain ends; or else 0.
double Evaluator::difference(const Point& point, Index i) {
  const double root_epsilon = 0x1p-26;
  const double size = std::max(std::abs(point.x[i]), std::min(1.0, sides_[i]));
  const double step = std::min(root_epsilon * size, sides_[i] / 2);
  for (const double to : {point.x[i] + step, point.x[i] - step}) {
    if (to < whole_.lower[i] || to > whole_.upper[i] || to == point.x[i]) continue;
    Vector x = point.x;
    x[i] = to;
    const double slope = (evaluate(x).value - point.value) * (sides_[i] / (to - point.x[i]));
    if (std::isfinite(slope)) return slope;
  }
  return 0;
}

}  // namespace kiteopt::detail::stochastic
