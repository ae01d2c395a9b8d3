#include "coordinator/stationary.hpp"

#include <algorithm>
#include <cmath>

#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// NaN where f is not known to be continuous.
std::vector<double> gradient_at(const std::vector<double>& point, Worker& worker) {
  const std::vector<Interval> box(point.begin(), point.end());
  std::vector<Interval> enclosures(point.size());
  const bool known = !worker.enclose(box, enclosures).is_empty();
  std::vector<double> gradient(point.size());
  for (std::size_t i = 0; i < point.size(); ++i)
    gradient[i] = known ? 0.5 * enclosures[i].lower() + 0.5 * enclosures[i].upper() : std::nan("");
  return gradient;
}

}  // namespace

std::vector<double> stationary_point(std::vector<double> point, Worker& worker,
                                     const SearchInput& input) {
  constexpr int steps = 3;
  const auto is_inside = [&](std::size_t i) {
    return input.sides[i].inner.lower() < point[i] && point[i] < input.sides[i].inner.upper();
  };
  if (std::ssize(point) > most_fitted) return {};
  std::vector<std::size_t> free;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (is_inside(i)) free.push_back(i);
  }

  // The Hessian, by central differences, and then its inverse.
  std::vector<double> matrix;
  for (const std::size_t i : free) {
    const double reach = point[i] == 0 ? 0x1p-22 : 0x1p-22 * std::abs(point[i]);
    if (!(std::abs(point[i]) + reach < infinity)) return {};
    std::vector<double> moved = point;
    moved[i] = point[i] + reach;
    const std::vector<double> above = gradient_at(moved, worker);
    moved[i] = point[i] - reach;
    const std::vector<double> below = gradient_at(moved, worker);
    for (const std::size_t j : free) matrix.push_back((above[j] - below[j]) / (2 * reach));
  }
  if (free.empty() || !invert_with_pivoting(matrix.data(), static_cast<int>(free.size())))
    return {};

  for (int step = 0; step < steps; ++step) {
    const std::vector<double> gradient = gradient_at(point, worker);
    auto entry = matrix.begin();
    for (const std::size_t j : free) {
      for (const std::size_t i : free) point[i] -= *entry++ * gradient[j];
    }
    if (!std::ranges::all_of(free, is_inside)) return {};
  }
  return point;
}

}  // namespace kiteopt::detail::coordinator
