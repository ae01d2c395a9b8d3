// One nonlinear operation z = f(a, b, ...), expanded about a point p of its operands.
#pragma once

#include "region.hpp"

namespace checker {

// Let Δ be a node's value less that at p. Wherever the operands are in their ranges,
//
//   Δz ∈ Σ slopes[i] · Δ(operand i),
//   Δz ∈ Σ gradient[i] · Δ(operand i) + Σ factor · Δ(first) · Δ(second), over the `products`.
//
// The sums are over the operands that vary.
struct Tangent {
  struct Product {
    Range factor;
    // The places of two operands, or `result`.
    int first, second;
  };
  static constexpr int result = 3;

  Range value_at_point;
  // Holds z.
  Range range;
  std::array<Range, 3> gradient{};
  std::array<Range, 3> slopes{};
  std::vector<Product> products{};
  // They hold Δ of each operand.
  std::array<Range, 3> offsets{};

  // Holds Δz − Σ gradient[i] · Δ(operand i), given that z is in this range.
  [[nodiscard]] Range remainder(const Range& z) const;
};

// The two calls have the operands at p and in their ranges. Nothing unless f is proved to be
// continuous on the hull of both, and to have a bounded derivative at p.
std::optional<Tangent> tangent_of(const Call& at_point, const Call& on_ranges);

}  // namespace checker
