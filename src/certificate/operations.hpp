// The operations of the format, as this folder needs them to foresee what the checker will find.
//
// No proof rests on this folder. But a step that succeeds here must succeed in the checker, which
// computes with more digits. So each enclosure follows the formula of docs/certificates.md, even
// where the solver has a sharper one.
#pragma once

#include <array>
#include <optional>

#include "certificate/statement.hpp"

namespace kiteopt::detail::certificate {

using Operands = std::array<Range, 3>;

inline Operands operands_of(const Term& node, std::span<const Range> ranges) {
  return {ranges[node.operands[0]], ranges[node.operands[1]], ranges[node.operands[2]]};
}

inline bool is_zero(Range a) { return a.negated_lower == 0 && a.upper == 0; }
inline bool is_finite(Range a) { return a.negated_lower < infinity && a.upper < infinity; }
inline bool is_scaling(const Term& node) {
  return node.op == Op::multiply || node.op == Op::divide;
}

// Null if the format lacks the operation.
const char* keyword_of(Op op);

// Crossed if the operation is defined nowhere.
Range value_of(const Term& node, const Operands& operands);
bool is_defined_on(const Term& node, const Operands& operands);
// That of the first operand.
Range domain_of(const Term& node);
Range preimage_of(const Term& node, const Operands& operands, int i, Range z);

struct Derivatives {
  Range value{};
  std::array<Range, 3> first{};
  // The coefficients of Δa², Δa Δb and Δb².
  std::array<Range, 3> second{};
};

// Nothing unless the operation is defined and continuous on all of the ranges.
std::optional<Derivatives> derivatives_of(const Term& node, const Operands& operands,
                                          bool with_second);

// A nonlinear operation z, expanded about a point of its operands. Δ is a value less that there.
struct Tangent {
  // factor · Δ(first) · Δ(second), by the places of two operands, or `result` for z.
  struct Product {
    Range factor;
    int first, second;
  };
  static constexpr int result = 3;

  Range value_at_point{};
  Range range{};
  std::array<Range, 3> gradient{};
  std::array<Range, 3> slopes{};
  std::array<Range, 3> offsets{};
  std::array<Product, 3> all_products{};
  std::size_t count = 0;

  // Their sum is Δz − Σ gradient[i] · Δ(operand i).
  [[nodiscard]] std::span<const Product> products() const { return {all_products.data(), count}; }
  // Holds that sum, if z is in this range.
  [[nodiscard]] Range remainder(Range z) const;
};

// tangent.cpp
std::optional<Tangent> tangent_of(const Term& node, const Operands& point, const Operands& ranges);

}  // namespace kiteopt::detail::certificate
