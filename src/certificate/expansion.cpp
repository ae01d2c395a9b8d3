#include "certificate/expansion.hpp"

#include <utility>

namespace kiteopt::detail::certificate {
namespace {

// A lower bound of g d + e d².
double least_of_parabola(double slope, double curvature, Range d) {
  if (!(std::abs(slope) < infinity && curvature > -infinity)) return -infinity;
  const Range g = exactly(slope);
  const Range e = exactly(curvature);
  if (curvature > 0 && !is_crossed(intersect(d, -g / (e + e))))
    return (-sqr(g) / (exactly(4.0) * e)).lower();
  if (!is_finite(d)) return (g * d + e * sqr(d)).lower();
  const auto at = [&](double end) { return exactly(end) * (g + e * exactly(end)); };
  return hull(at(d.lower()), at(d.upper)).lower();
}

}  // namespace

double QuadraticForm::lower_bound(std::span<const Range> offsets) const {
  const int n = square.rows();
  const auto size = [&](int i) {
    return exactly(is_finite(offsets[i]) ? magnitude(offsets[i]) : 1);
  };
  Range sum = constant;
  for (int i = 0; i < n; ++i) {
    if (is_zero(offsets[i])) continue;
    Range moved{};
    for (int j = 0; j < n; ++j) {
      const Range mixed = square[std::min(i, j)][std::max(i, j)];
      if (j != i && !is_zero(mixed) && !is_zero(offsets[j])) moved = moved + abs(mixed) * size(j);
    }
    const double e = (square[i][i] - exactly(0.5) * moved / size(i)).lower();
    const double least = std::min(least_of_parabola(linear[i].lower(), e, offsets[i]),
                                  least_of_parabola(linear[i].upper, e, offsets[i]));
    // The checker's sizes differ in their last digits, which the margin is to cover.
    sum = sum + between(least - 1e-9 * std::abs(least), infinity);
  }
  return sum.lower();
}

Expansion::Expansion(const Statement& statement) : statement_(statement) {
  if (statement.variables() > most_variables) return;
  starts_.assign(1, 0);
  std::vector<int> own;
  for (int k = 0; k < statement.size(); ++k) {
    const Term& node = statement.nodes[k];
    own.assign(node.op == Op::variable ? 1 : 0, k);
    const bool needs_slopes = node.is_inner || (node.op == Op::divide && !node.is_linear);
    for (int i = 0; i < node.arity && needs_slopes; ++i)
      own.insert(own.end(), support(node.operands[i]).begin(), support(node.operands[i]).end());
    std::ranges::sort(own);
    supports_.insert(supports_.end(), own.begin(), std::unique(own.begin(), own.end()));
    starts_.push_back(static_cast<int>(supports_.size()));
    if (supports_.size() > most_slopes) {
      starts_.clear();
      return;
    }
  }
  slopes_.resize(supports_.size());
  gradients_.resize(supports_.size());
  offsets_.resize(statement.box.size());
  places_.resize(statement.box.size());
  tangents_.resize(statement.nodes.size());
}

int Expansion::expand(Region region, std::span<const double> centre) {
  at_centre_.assign(region.ranges().begin(), region.ranges().end());
  is_expanded_.assign(at_centre_.size(), 1);
  for (int i = 0; i < statement_.variables(); ++i) {
    at_centre_[i] = exactly(centre[i]);
    offsets_[i] = region[i] - at_centre_[i];
    gradients_[i] = is_zero(offsets_[i]) ? 0 : 1;
    slopes_[i] = exactly(gradients_[i]);
  }
  for (int k = statement_.variables(); k < statement_.size(); ++k) {
    if (statement_.nodes[k].varies && !expand_node(k, region)) is_expanded_[k] = 0;
    if (region.is_refuted()) return k;
  }
  return -1;
}

bool Expansion::expand_node(int k, Region& region) {
  const Term& node = statement_.nodes[k];
  if (!std::ranges::all_of(node.operands, [this](int each) { return is_expanded(each); }))
    return false;
  const Operands point = operands_of(node, at_centre_);
  const Operands ranges = operands_of(node, region.ranges());
  if (node.is_linear) {
    if (!is_defined_on(node, point)) return false;
    at_centre_[k] = value_of(node, point);
    region.narrow(k, value_of(node, ranges));
  } else {
    const std::optional<Tangent> tangent = tangent_of(node, point, ranges);
    if (!tangent) return false;
    tangents_[k] = *tangent;
    at_centre_[k] = tangent->value_at_point;
    region.narrow(k, tangent->range);
  }
  if (has_slopes(k)) chain_slopes(k, region);
  // All that follows needs of the node's range is the remainder.
  tangents_[k].range = region[k];
  return true;
}

void Expansion::chain_slopes(int k, Region& region) {
  const Term& node = statement_.nodes[k];
  for (int e = starts_[k]; e < starts_[k + 1]; ++e) {
    places_[supports_[e]] = e;
    slopes_[e] = {};
    gradients_[e] = 0;
  }
  for (int i = 0; i < node.arity; ++i) {
    if (!node.operand_varies[i]) continue;
    const Range factor =
        node.is_linear ? statement_.times_factor(node, i, exactly(1.0)) : tangents_[k].slopes[i];
    const double derivative = midpoint(node.is_linear ? factor : tangents_[k].gradient[i]);
    for (int e = starts_[node.operands[i]]; e < starts_[node.operands[i] + 1]; ++e) {
      const int own = places_[supports_[e]];
      slopes_[own] = slopes_[own] + factor * slopes_[e];
      gradients_[own] += derivative * gradients_[e];
    }
  }
  Range value = at_centre_[k];
  for (int e = starts_[k]; e < starts_[k + 1]; ++e)
    value = value + slopes_[e] * offsets_[supports_[e]];
  region.narrow(k, value);
}

void Expansion::add_product(Range factor, int u, int v, QuadraticForm& form) const {
  for (int e = starts_[u]; e < starts_[u + 1]; ++e) {
    if (is_zero(slopes_[e])) continue;
    const int i = supports_[e];
    Range scaled = factor * slopes_[e];
    if (u == v) {
      form.square[i][i] = form.square[i][i] + factor * sqr(slopes_[e]);
      scaled = scaled + scaled;
    }
    for (int f = u == v ? e + 1 : starts_[v]; f < starts_[v + 1]; ++f) {
      Range& entry = form.square[std::min(i, supports_[f])][std::max(i, supports_[f])];
      entry = entry + scaled * slopes_[f];
    }
  }
}

void Expansion::substitute(int k, QuadraticForm& form) {
  const Term& node = statement_.nodes[k];
  const Tangent& tangent = tangents_[k];
  const Range weight = weights_[k];
  for (int i = 0; i < node.arity; ++i) {
    if (!node.operand_varies[i]) continue;
    Range& passed = weights_[node.operands[i]];
    passed = passed + (node.is_linear ? statement_.times_factor(node, i, weight)
                                      : weight * tangent.gradient[i]);
  }
  if (node.is_linear) return;
  if (!std::ranges::all_of(tangent.products(), is_finite, &Tangent::Product::factor)) {
    form.constant = form.constant + weight * tangent.remainder(tangent.range);
    return;
  }
  for (const auto& [factor, first, second] : tangent.products()) {
    add_product(weight * factor, first == Tangent::result ? k : node.operands[first],
                node.operands[second], form);
  }
}

std::optional<QuadraticForm> Expansion::form_of(const Sum& sum) {
  if (!std::ranges::all_of(sum, [this](const auto& each) { return is_expanded(each.row.node); }))
    return {};
  const int n = statement_.variables();
  QuadraticForm form{.constant = -add_up(statement_, sum, weights_), .square = {n, n}};
  for (int k = 0; k < statement_.size(); ++k) {
    if (!is_zero(weights_[k])) form.constant = form.constant + weights_[k] * at_centre_[k];
  }
  for (int k = statement_.size() - 1; k >= n; --k) {
    if (!is_zero(weights_[k]) && statement_.nodes[k].varies) substitute(k, form);
  }
  form.linear.assign(weights_.begin(), weights_.begin() + n);
  return form;
}

}  // namespace kiteopt::detail::certificate
