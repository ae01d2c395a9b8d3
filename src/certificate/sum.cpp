#include "certificate/sum.hpp"

namespace kiteopt::detail::certificate {

std::optional<Relation> tangent_row(const Statement& statement, const Region& region, int k,
                                    std::array<double, 3> point) {
  const Term& node = statement.nodes[k];
  const Operands ranges = operands_of(node, region.ranges());
  Operands at = ranges;
  for (int i = 0; i < node.arity; ++i) {
    if (!node.operand_varies[i]) continue;
    if (!(std::abs(point[i]) < infinity)) return {};
    at[i] = exactly(point[i]);
  }
  const std::optional<Tangent> tangent = tangent_of(node, at, ranges);
  if (!tangent) return {};
  Relation row{Relation::Kind::tangent, k, point};
  row.total = tangent->value_at_point + tangent->remainder(region[k]);
  for (int i = 0; i < node.arity; ++i) {
    if (!node.operand_varies[i]) continue;
    row.factors[i] = -tangent->gradient[i];
    row.total = row.total - tangent->gradient[i] * at[i];
  }
  return row;
}

std::optional<Relation> chord_row(const Statement& statement, const Region& region, int k) {
  const Term& node = statement.nodes[k];
  const int i = node.operand_varies[0] ? 0 : 1;
  Operands operands = operands_of(node, region.ranges());
  const Range u = operands[i];
  if (node.operand_varies[2] || !is_finite(u) || width(u) == 0) return {};
  const std::optional<Derivatives> derivatives = derivatives_of(node, operands, true);
  if (!derivatives) return {};
  const Range p = operands[i] = exactly(u.lower());
  const Range at_p = value_of(node, operands);
  const Range q = operands[i] = exactly(u.upper);
  const Range slope = (value_of(node, operands) - at_p) / (q - p);
  if (!is_finite(slope)) return {};
  Relation row{Relation::Kind::chord, k, {p.upper, q.upper}};
  row.factors[i] = -slope;
  row.total = at_p - slope * p + derivatives->second[i + i] * ((u - p) * (u - q));
  return row;
}

Range add_up(const Statement& statement, const Sum& sum, std::vector<Range>& coefficients) {
  coefficients.assign(statement.nodes.size(), Range{});
  Range total{};
  for (const auto& [row, number] : sum) {
    const Term& node = statement.nodes[row.node];
    const Range weight = exactly(number);
    coefficients[row.node] = coefficients[row.node] + weight;
    for (int i = 0; i < node.arity; ++i)
      coefficients[node.operands[i]] = coefficients[node.operands[i]] + weight * row.factors[i];
    total = total + weight * row.total;
  }
  return total;
}

void conclude_linear(const Statement& statement, const Sum& sum, Region& region) {
  std::vector<Range> coefficients;
  const Range total = add_up(statement, sum, coefficients);
  std::vector<algebra::LinearTerm> terms;
  for (int k = statement.size() - 1; k >= 0; --k) {
    const Term& node = statement.nodes[k];
    if (is_zero(coefficients[k])) continue;
    if (!node.is_linear || !node.varies) {
      terms.push_back({k, coefficients[k]});
      continue;
    }
    for (int i = 0; i < node.arity; ++i) {
      if (is_scaling(node) && !node.operand_varies[i]) continue;
      Range& coefficient = coefficients[node.operands[i]];
      coefficient = coefficient + statement.times_factor(node, i, coefficients[k]);
    }
  }
  std::vector<Range> rests(terms.size() + 1, total);
  for (std::size_t j = terms.size(); j-- > 0;)
    rests[j] = rests[j + 1] - terms[j].factor * region[terms[j].unknown];
  if (!holds_zero(rests[0])) return region.refute();
  Range before{};
  for (std::size_t j = 0; j < terms.size(); ++j) {
    const auto [k, factor] = terms[j];
    if (!holds_zero(factor)) region.narrow(k, (rests[j + 1] - before) / factor);
    before = before + factor * region[k];
  }
}

}  // namespace kiteopt::detail::certificate
