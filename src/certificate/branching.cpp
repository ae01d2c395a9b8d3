#include "certificate/branching.hpp"

#include <cmath>

namespace kiteopt::detail::certificate {
namespace {

// Widths and sizes are capped, so that their products stay finite.
double capped(double size) { return size < 1e50 ? size : 1e50; }

double share_of(const Statement& statement, const Term& node, const Operands& operands, int i) {
  if (!node.operand_varies[i]) return 0;
  const double own = capped(width(operands[i]));
  if (node.is_linear) return capped(magnitude(statement.times_factor(node, i, exactly(own))));
  if (node.op == Op::multiply) return own * capped(magnitude(operands[1 - i]));
  if (node.op == Op::divide) return own / (capped(magnitude(operands[i])) + 1e-300);
  if (node.op == Op::pow && i == 0)
    return capped(own / (mignitude(operands[0]) + 1e-50) * magnitude(operands[1]));
  if (node.op == Op::pow) return own * capped(std::abs(std::log(magnitude(operands[0]) + 1e-50)));
  return own;
}

// A range that spans many powers of ten is split between them.
double middle_of(Range side) {
  const double least = mignitude(side);
  const double most = magnitude(side);
  const double sign = side.upper >= side.negated_lower ? 1 : -1;
  if (side.lower() < 0 && side.upper > 0) return most < 1e12 ? midpoint(side) : 0;
  if (most >= 1e12 && most > 1e3 * least) return sign * (10 * least + 10);
  return least > 0 && most > 30 * least ? sign * std::sqrt(least) * std::sqrt(most)
                                        : midpoint(side);
}

bool can_split(Range side) {
  return width(side) > 1e-13 * mignitude(side) + 1e-60 && mignitude(side) < 1e150;
}

}  // namespace

std::vector<double> blame_variables(const Statement& statement, const Region& region,
                                    std::vector<double> scores) {
  for (int k = statement.size() - 1; k >= statement.variables(); --k) {
    const Term& node = statement.nodes[k];
    if (!(scores[k] > 0)) continue;
    const Operands operands = operands_of(node, region.ranges());
    std::array<double, 3> shares{};
    for (int i = 0; i < node.arity; ++i) shares[i] = share_of(statement, node, operands, i);
    const double all = shares[0] + shares[1] + shares[2];
    for (int i = 0; i < node.arity && all > 0; ++i)
      scores[node.operands[i]] += capped(scores[k]) * (shares[i] / all);
  }
  scores.resize(statement.box.size());
  return scores;
}

std::optional<Split> choose_split(const Statement& statement, const Region& region,
                                  const Region& whole, std::span<const double> scores,
                                  std::span<const double> hint) {
  const double total = std::max(capped(std::ranges::max(scores)), 1e-300);
  int best = -1;
  double best_merit = 0;
  for (int i = 0; i < statement.variables(); ++i) {
    if (!can_split(region[i])) continue;
    const Term& node = statement.nodes[i];
    const double size = std::min(width(whole[i]), 1e6 * (1 + mignitude(region[i])));
    const double extent = std::min(width(region[i]) / size, 1.0);
    const double score = scores[i] >= 0 ? capped(scores[i]) / total : 1;
    const double floor = node.is_inner || node.is_integer ? 1e-3 : 1e-9;
    const double merit = (score + floor) * std::pow(extent, 0.25);
    if (best >= 0 && merit <= best_merit) continue;
    best = i;
    best_merit = merit;
  }
  if (best < 0) return {};
  const Range side = region[best];
  double place = middle_of(side);
  const bool is_integer = statement.nodes[best].is_integer;
  if (!hint.empty() && hint[best] >= side.lower() && hint[best] <= side.upper && is_finite(side)) {
    const double lean = is_integer ? 1 : 0.3;
    place += lean * (hint[best] - place);
  }
  if (is_integer) place = std::min(std::floor(place), side.upper - 1) + 0.5;
  if (!(side.lower() < place && place < side.upper)) return {};
  return Split{best, place};
}

}  // namespace kiteopt::detail::certificate
