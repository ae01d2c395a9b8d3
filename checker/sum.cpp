// The step `sum` adds up weighted rows, each of which is a linear relation among the nodes that
// holds at every counterexample of the region. Then it draws a conclusion from their sum.
#include <algorithm>

#include "tangent.hpp"

namespace checker {
namespace {

int read_nonlinear_node(Reader& reader, const Problem& problem) {
  const int k = reader.index(problem.nodes.size());
  const Node& node = problem.nodes[k];
  require(node.operation != nullptr && node.varies && !node.is_linear,
          "the node is no nonlinear operation");
  return k;
}

// The row z ∈ its range.
void add_range(Reader& reader, const Region& region, Sum& sum) {
  const int k = reader.index(region.ranges().size());
  const Range weight = reader.witness();
  sum.coefficients[k] += weight;
  sum.total += weight * region[k];
}

// The row z − Σ gradient · operand ∈ f(p) − Σ gradient · p + remainder. The remainder has one sign
// for a convex or concave function. So it has for a product with p at a corner, which gives
// McCormick's inequalities.
void add_tangent(Reader& reader, const Region& region, Sum& sum) {
  const int k = read_nonlinear_node(reader, region.problem());
  const Range weight = reader.witness();
  const Call on_ranges = region.problem().call(k, region.ranges());
  Call at_point = on_ranges;
  std::array<Range, 3> point;
  for (int i = 0; i < 3; ++i) {
    if (on_ranges.varies[i]) at_point.operands[i] = &(point[i] = reader.witness());
  }
  if (region.is_refuted()) return;
  const std::optional<Tangent> tangent = tangent_of(at_point, on_ranges);
  require(tangent.has_value(), "the operation may have no such tangent");
  Range right_side = tangent->value_at_point + tangent->remainder(region[k]);
  for (int i = 0; i < 3; ++i) {
    if (!on_ranges.varies[i]) continue;
    sum.coefficients[region.problem().nodes[k].operands[i]] -= weight * tangent->gradient[i];
    right_side -= tangent->gradient[i] * point[i];
  }
  sum.coefficients[k] += weight;
  sum.total += weight * right_side;
}

// For a function of one operand u, with s the slope of its chord from p to q, the row
// z − s u ∈ f(p) − s p + ½ f″ (u − p)(u − q). That is the error of linear interpolation.
void add_chord(Reader& reader, const Region& region, Sum& sum) {
  const int k = read_nonlinear_node(reader, region.problem());
  const Range weight = reader.witness();
  const Range p = reader.witness();
  const Range q = reader.witness();
  Call call = region.problem().call(k, region.ranges());
  require(std::ranges::count(call.varies, true) == 1 && !call.varies[2],
          "a chord needs a function of one of its first two operands");
  require((q - p).is_positive(), "the ends of the chord are not in order");
  if (region.is_refuted()) return;
  const int i = call.varies[0] ? 0 : 1;
  const int operand = region.problem().nodes[k].operands[i];
  const auto on = [&](const Range& u, bool with_second) {
    call.operands[i] = &u;
    std::optional<Derivatives> derivatives = derivatives_of(call, with_second);
    require(derivatives.has_value(), "the operation may jump or be undefined along the chord");
    return std::move(*derivatives);
  };
  const Range& u = region[operand];
  const Range half_curvature = on(hull(hull(p, q), u), true).second[i + i];
  const Range at_p = on(p, false).value;
  const Range slope = (on(q, false).value - at_p) / (q - p);
  sum.coefficients[k] += weight;
  sum.coefficients[operand] -= weight * slope;
  sum.total += weight * (at_p - slope * p + half_curvature * ((u - p) * (u - q)));
}

// Replaces each linear operation by its definition. Operands come before their users, so one pass
// from the last node leaves only variables, constants and nonlinear operations.
std::vector<std::pair<int, Range>> without_linear_nodes(const Problem& problem,
                                                        std::map<int, Range> coefficients) {
  std::vector<std::pair<int, Range>> terms;
  while (!coefficients.empty()) {
    const auto last = coefficients.extract(std::prev(coefficients.end()));
    const int k = last.key();
    const Node& node = problem.nodes[k];
    if (!node.is_linear || !node.varies) {
      terms.emplace_back(k, last.mapped());
      continue;
    }
    const Kind kind = node.operation->kind;
    const bool is_scaling = kind == Kind::multiply || kind == Kind::divide;
    for (int i = 0; i < node.arity(); ++i) {
      if (!is_scaling || problem.nodes[node.operands[i]].varies)
        coefficients[node.operands[i]] += problem.times_factor(k, i, last.mapped());
    }
  }
  return terms;
}

// Solves the sum for each of its nodes, with the others in their ranges.
void conclude_linear(const Sum& sum, Region& region) {
  const auto terms = without_linear_nodes(region.problem(), sum.coefficients);
  // Entry j holds the total less the terms from j on.
  std::vector<Range> rests(terms.size() + 1, sum.total);
  for (std::size_t j = terms.size(); j-- > 0;)
    rests[j] = rests[j + 1] - terms[j].second * region[terms[j].first];
  if (rests[0].is_nonzero()) return region.refute();
  Range before;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    const auto& [k, coefficient] = terms[j];
    if (coefficient.is_nonzero()) region.narrow(k, (rests[j + 1] - before) / coefficient);
    before += coefficient * region[k];
  }
}

}  // namespace

void check_sum(Reader& reader, Region& region) {
  Sum sum;
  for (;;) {
    if (reader.accept("range")) {
      add_range(reader, region, sum);
    } else if (reader.accept("tangent")) {
      add_tangent(reader, region, sum);
    } else if (reader.accept("chord")) {
      add_chord(reader, region, sum);
    } else if (reader.accept("quadratic")) {
      return check_quadratic(reader, sum, region);
    } else {
      reader.expect("linear");
      return conclude_linear(sum, region);
    }
  }
}

}  // namespace checker
