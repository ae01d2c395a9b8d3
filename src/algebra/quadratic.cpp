#include "algebra/quadratic.hpp"

#include <cmath>
#include <utility>

namespace kiteopt::detail::algebra {

void Quadratic::add(int i, int k, Range factor) {
  at(i, k) = at(i, k) + (i == k ? factor : scale(0.5, factor));
}

void Quadratic::add_square(Range weight, std::span<const LinearTerm> terms) {
  for (std::size_t a = 0; a < terms.size(); ++a) {
    const auto [i, factor] = terms[a];
    at(i, i) = at(i, i) + weight * sqr(factor);
    const Range share = weight * factor;
    for (const auto& [k, other] : terms.first(a)) at(i, k) = at(i, k) + share * other;
  }
  work += 10.0 * static_cast<double>(terms.size() * terms.size());
}

// The unknown whose square counts most, or −1 if none is clearly positive and stable.
int Quadratic::next_pivot(std::span<const Range> unknowns, double& greatest) {
  const auto size_of = [&](int i, int k) {
    return (i == k ? at(i, i).lower() : magnitude(at(i, k))) * width(unknowns[i]) *
           width(unknowns[k]);
  };
  int pivot = -1;
  double size = 1e-12 * greatest;
  for (int i = 0; i + 1 < matrix_.rows(); ++i) {
    if (!(size_of(i, i) > size && width(at(i, i)) < 1e-3 * at(i, i).lower())) continue;
    size = size_of(i, i);
    pivot = i;
  }
  greatest = std::max(greatest, size);
  for (int k = 0; pivot >= 0 && k + 1 < matrix_.rows(); ++k) {
    if (size_of(pivot, k) > 2 * size) return -1;
  }
  return pivot;
}

// Takes a · (dₚ + Σₖ (aₚₖ / a) dₖ)² out, for a = aₚₚ, so that nothing of dₚ is left.
void Quadratic::complete_square(int pivot) {
  Square& square = squares_.emplace_back(std::exchange(at(pivot, pivot), Range{}));
  for (int k = 0; k < matrix_.rows(); ++k) {
    if (magnitude(at(pivot, k)) > 0)
      square.terms.push_back(
          {k, divide_by_positive(std::exchange(at(pivot, k), Range{}), square.weight)});
  }
  add_square(-square.weight, square.terms);
  square.terms.push_back({pivot, exactly(1.0)});
}

bool Quadratic::narrow(std::span<Range> unknowns, Range& value) {
  assert_upward_rounding();
  const int n = matrix_.rows();
  squares_.clear();
  double greatest = 0;
  for (int pivot = 0; (pivot = next_pivot(unknowns, greatest)) >= 0;) complete_square(pivot);
  work += 30.0 * n * n;
  Range rest{};
  for (int i = 0; i < n; ++i) {
    rest = rest + at(i, i) * sqr(unknowns[i]);
    for (int k = 0; k < i; ++k) {
      if (magnitude(at(i, k)) > 0) rest = rest + scale(2.0, at(i, k)) * unknowns[i] * unknowns[k];
    }
  }
  // The last square has the fewest unknowns. No square is more than the slack that the others
  // leave.
  Range least = exactly(rest.lower());
  if (!(rest.negated_lower < infinity)) return true;
  for (auto square = squares_.rbegin(); square != squares_.rend(); ++square) {
    const double slack = value.upper + least.negated_lower;
    if (slack < 0) return false;
    const double radius = std::sqrt(slack / square->weight.lower());
    if (!solver_.narrow(square->terms, plus_or_minus(radius), unknowns)) return false;
    Range base{};
    for (const auto& [k, factor] : square->terms) base = base + factor * unknowns[k];
    least = least + square->weight * sqr(base);
  }
  value = at_least(value, least.lower());
  return !is_crossed(value);
}

}  // namespace kiteopt::detail::algebra
