#include "certificate/operations.hpp"

namespace kiteopt::detail::certificate {
namespace {

void set_slopes(const Term& node, const Derivatives& on_hull, Tangent& tangent) {
  tangent.slopes = tangent.gradient;
  for (const auto& [factor, first, second] : tangent.products())
    tangent.slopes[first] = tangent.slopes[first] + factor * tangent.offsets[second];
  if (std::ranges::count(node.operand_varies, true) == 1) {
    const auto i = std::ranges::find(node.operand_varies, true) - node.operand_varies.begin();
    tangent.slopes[i] = intersect(tangent.slopes[i], on_hull.first[i]);
  } else if (!std::ranges::all_of(tangent.slopes, is_finite)) {
    tangent.slopes = on_hull.first;
  }
}

}  // namespace

Range Tangent::remainder(Range z) const {
  Range by_products{};
  for (const auto& [factor, first, second] : products()) {
    const Range offset = first == result ? z - value_at_point : offsets[first];
    by_products = by_products + factor * (first == second ? sqr(offset) : offset * offsets[second]);
  }
  Range by_slopes{};
  for (int i = 0; i < 3; ++i) by_slopes = by_slopes + (slopes[i] - gradient[i]) * offsets[i];
  const Range both = intersect(by_products, by_slopes);
  return is_crossed(both) ? entire<double>() : both;
}

std::optional<Tangent> tangent_of(const Term& node, const Operands& point, const Operands& ranges) {
  const std::optional<Derivatives> local = derivatives_of(node, point, false);
  if (!local || !is_finite(local->value)) return {};
  Tangent tangent{.value_at_point = local->value, .gradient = local->first};
  const std::array<bool, 3>& varies = node.operand_varies;
  Operands hulls;
  for (int i = 0; i < 3; ++i) {
    hulls[i] = hull(point[i], ranges[i]);
    if (!varies[i]) continue;
    if (!is_finite(tangent.gradient[i])) return {};
    tangent.offsets[i] = hulls[i] - point[i];
  }
  if (node.op == Op::divide && varies[0]) {
    tangent.range = ranges[0] / ranges[1];
    tangent.slopes = {exactly(1.0) / ranges[1], -local->value / ranges[1]};
    tangent.all_products[tangent.count++] = {exactly(-1.0) / point[1], Tangent::result, 1};
    return tangent;
  }
  const std::optional<Derivatives> wide = derivatives_of(node, hulls, true);
  if (!wide) return {};
  tangent.range = wide->value;
  for (const auto& [first, second] : {std::pair(0, 0), {0, 1}, {1, 1}}) {
    const Range factor = wide->second[first + second];
    if (varies[first] && varies[second] && !is_zero(factor))
      tangent.all_products[tangent.count++] = {factor, first, second};
  }
  set_slopes(node, *wide, tangent);
  return tangent;
}

}  // namespace kiteopt::detail::certificate
