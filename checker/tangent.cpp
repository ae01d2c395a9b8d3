#include "tangent.hpp"

#include <algorithm>

namespace checker {
namespace {

// For z = a / b, exactly Δz = (Δa − z(p) Δb) / b = (Δa − z(p) Δb − Δz Δb) / b(p).
void expand_quotient(const Call& at_point, const Call& on_ranges, Tangent& tangent) {
  const Range& divisor = *on_ranges.operands[1];
  tangent.range = *on_ranges.operands[0] / divisor;
  tangent.slopes = {1 / divisor, -tangent.value_at_point / divisor, 0};
  tangent.products.push_back({-1 / *at_point.operands[1], Tangent::result, 1});
}

// The products give slopes too, once one Δ of each is replaced by its range.
void set_slopes(const Call& call, const Derivatives& on_hull, Tangent& tangent) {
  tangent.slopes = tangent.gradient;
  for (const auto& [factor, first, second] : tangent.products)
    tangent.slopes[first] += factor * tangent.offsets[second];
  if (std::ranges::count(call.varies, true) == 1) {
    // There is only one difference quotient, and both enclose it.
    for (int i = 0; i < call.operation.arity; ++i) tangent.slopes[i].intersect(on_hull.first[i]);
  } else if (!std::ranges::all_of(tangent.slopes, &Range::is_bounded)) {
    tangent.slopes = on_hull.first;
  }
}

}  // namespace

Range Tangent::remainder(const Range& z) const {
  Range by_products;
  for (const auto& [factor, first, second] : products) {
    const Range offset = first == result ? z - value_at_point : offsets[first];
    by_products += factor * (first == second ? sqr(offset) : offset * offsets[second]);
  }
  Range by_slopes;
  for (int i = 0; i < 3; ++i) by_slopes += (slopes[i] - gradient[i]) * offsets[i];
  by_products.intersect(by_slopes);
  return by_products;
}

std::optional<Tangent> tangent_of(const Call& at_point, const Call& on_ranges) {
  std::optional<Derivatives> local = derivatives_of(at_point, false);
  if (!local) return {};
  Tangent tangent{std::move(local->value), {}, std::move(local->first)};
  const std::array<bool, 3>& varies = on_ranges.varies;
  std::array<Range, 3> hulls;
  Call on_hulls = on_ranges;
  for (int i = 0; i < on_ranges.operation.arity; ++i) {
    hulls[i] = hull(*at_point.operands[i], *on_ranges.operands[i]);
    on_hulls.operands[i] = &hulls[i];
    if (!varies[i]) continue;
    if (!tangent.gradient[i].is_bounded()) return {};
    tangent.offsets[i] = hulls[i] - *at_point.operands[i];
  }
  if (on_ranges.operation.kind == Kind::divide && varies[0]) {
    expand_quotient(at_point, on_ranges, tangent);
    return tangent;
  }
  const std::optional<Derivatives> wide = derivatives_of(on_hulls, true);
  if (!wide) return {};
  tangent.range = wide->value;
  for (const auto& [first, second] : {std::pair(0, 0), {0, 1}, {1, 1}}) {
    const Range& factor = wide->second[first + second];
    if (varies[first] && varies[second] && !factor.is_zero())
      tangent.products.push_back({factor, first, second});
  }
  set_slopes(on_ranges, *wide, tangent);
  return tangent;
}

}  // namespace checker
