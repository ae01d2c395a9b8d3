#include "relax/branching_scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kiteopt::detail::relax {

BranchingScores::BranchingScores(const FunctionTable& table, BoxRelaxations& current)
    : table_(table), current_(current), shares_(table.variables()), widest_(table.variables()) {}

// Adds the normalized shares to the scores, and clears them.
// Errors that add up to far less than `needed` do not explain the gap, and count for less.
void BranchingScores::add_shares(double weight, double needed) {
  const double total = std::accumulate(shares_.begin(), shares_.end(), needed);
  for (int i = 0; i < table_.variables(); ++i) {
    if (total > 0 && total < infinity && size(i) > 1e-300)
      current_.scores[i] += weight * (shares_[i] / total) / size(i);
    shares_[i] = 0;
  }
}

// The linearization error of one Jacobian entry. A variable in which all functions are linear has
// none, and so is left to the equation that defines it.
double BranchingScores::error_of(int nonzero) const {
  const Range range = current_.on_box.derivatives[nonzero];
  const int i = table_.variable_of(nonzero);
  const double spread = width(range) > 0x1p-40 * mignitude(range) ? width(range) : 0;
  return std::min(spread + (table_.is_integer(i) ? magnitude(range) : 0), 1e100) * size(i);
}

// First weighted by the duals, which gives the bound's error, and then relative to each function's
// range.
void BranchingScores::add_linearization_errors(const MeanValueForm& mean_value, double weight,
                                               double gap) {
  for (const int j : mean_value.undecided()) {
    const double multiplier = mean_value.multiplier(j);
    for (int e = table_.begin(j); e < table_.end(j) && multiplier > 0; ++e)
      shares_[table_.variable_of(e)] += multiplier * error_of(e);
  }
  add_shares(weight, 0.3 * gap);
  for (const int j : mean_value.undecided()) {
    double range = 0;
    for (int e = table_.begin(j); e < table_.end(j); ++e)
      range +=
          std::min(magnitude(current_.on_box.derivatives[e]), 1e100) * size(table_.variable_of(e));
    for (int e = table_.begin(j); e < table_.end(j) && range > 0; ++e)
      shares_[table_.variable_of(e)] += error_of(e) / range;
  }
  add_shares(0.5 * weight, 0.1);
}

void BranchingScores::add_fractionalities(std::span<const double> point) {
  double greatest = 0;
  for (int i = 0; i < table_.variables(); ++i) {
    const double fractionality =
        table_.is_integer(i) && size(i) > 0 ? std::abs(point[i] - std::round(point[i])) : 0;
    shares_[i] = fractionality > 1e-6 ? fractionality : 0;
    greatest = std::max(greatest, shares_[i]);
  }
  if (greatest > 0) add_shares(std::accumulate(shares_.begin(), shares_.end(), 0.0) / greatest);
}

// Without a finite lower bound, the huge sides go first.
void BranchingScores::add_widths(bool bounded) {
  for (int i = 0; i < table_.variables(); ++i) {
    widest_[i] = std::max(widest_[i], size(i));
    const double reference = std::min(widest_[i], 10 * (1 + mignitude(current_.box[i])));
    shares_[i] = std::min(size(i) / (smallest_normal + reference), bounded ? 1 : widest_counted);
  }
  add_shares(bounded ? 0.1 : 1);
}

void BranchingScores::compute(const MeanValueForm& mean_value, const LiftedProgram* lifted,
                              double gap) {
  std::ranges::fill(current_.scores, 0.0);
  add_widths(gap < infinity);
  if (gap == infinity) gap = 0;
  const auto has_derivatives = [&](int j) { return mean_value.has_derivatives(j); };
  const bool all_derivatives = std::ranges::all_of(mean_value.undecided(), has_derivatives);
  if (all_derivatives) add_linearization_errors(mean_value, lifted != nullptr ? 0.3 : 1, gap);
  if (all_derivatives || lifted != nullptr)
    add_fractionalities(lifted != nullptr ? lifted->point() : mean_value.point());
  if (lifted == nullptr) return;
  std::copy_n(lifted->weighted_violations().begin(), shares_.size(), shares_.begin());
  add_shares(1, 0.3 * gap);
  std::copy_n(lifted->relative_violations().begin(), shares_.size(), shares_.begin());
  add_shares(0.3, 0.01);
}

}  // namespace kiteopt::detail::relax
