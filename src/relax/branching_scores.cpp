#include "relax/branching_scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kiteopt::detail::relax {

BranchingScores::BranchingScores(const FunctionTable& table, BoxRelaxations& step)
    : table_(table), step_(step), shares_(table.variables()), wholes_(table.variables()) {}

// Errors that add up to far less than `needed` do not explain the gap, and count for less.
void BranchingScores::add_shares(double weight, double needed) {
  const double total = std::accumulate(shares_.begin(), shares_.end(), needed);
  for (int i = 0; i < table_.variables(); ++i) {
    if (total > 0 && total < infinity && size(i) > 1e-300)
      step_.scores[i] += weight * (shares_[i] / total) / size(i);
    shares_[i] = 0;
  }
}

// A variable that all functions are linear in has none, and so is left to the equation that defines
// it.
double BranchingScores::error_of(int slope) const {
  const Range range = step_.on_box.derivatives[slope];
  const int i = table_.variable_of(slope);
  const double spread = width(range) > 0x1p-40 * mignitude(range) ? width(range) : 0;
  return std::min(spread + (table_.is_integer(i) ? magnitude(range) : 0), 1e100) * size(i);
}

// The errors of the bound, and those of the undecided functions against their ranges.
void BranchingScores::weigh_slopes(const MeanValueStep& mean_value, double weight, double gap) {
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
          std::min(magnitude(step_.on_box.derivatives[e]), 1e100) * size(table_.variable_of(e));
    for (int e = table_.begin(j); e < table_.end(j) && range > 0; ++e)
      shares_[table_.variable_of(e)] += error_of(e) / range;
  }
  add_shares(0.5 * weight, 0.1);
}

void BranchingScores::weigh_fractions(std::span<const double> point) {
  double greatest = 0;
  for (int i = 0; i < table_.variables(); ++i) {
    const double miss =
        table_.is_integer(i) && size(i) > 0 ? std::abs(point[i] - std::round(point[i])) : 0;
    shares_[i] = miss > 1e-6 ? miss : 0;
    greatest = std::max(greatest, shares_[i]);
  }
  if (greatest > 0) add_shares(std::accumulate(shares_.begin(), shares_.end(), 0.0) / greatest);
}

// Without a bound, the vast sides go first.
void BranchingScores::weigh_widths(bool bounded) {
  for (int i = 0; i < table_.variables(); ++i) {
    wholes_[i] = std::max(wholes_[i], size(i));
    const double whole = std::min(wholes_[i], 10 * (1 + mignitude(step_.box[i])));
    shares_[i] = std::min(size(i) / (smallest_normal + whole), bounded ? 1 : widest_counted);
  }
  add_shares(bounded ? 0.1 : 1);
}

void BranchingScores::weigh(const MeanValueStep& mean_value, const LiftedStep* lifted, double gap) {
  std::ranges::fill(step_.scores, 0.0);
  weigh_widths(gap < infinity);
  if (gap == infinity) gap = 0;
  const auto has_slopes = [&](int j) { return mean_value.has_slopes(j); };
  const bool all_slopes = std::ranges::all_of(mean_value.undecided(), has_slopes);
  if (all_slopes) weigh_slopes(mean_value, lifted != nullptr ? 0.3 : 1, gap);
  if (all_slopes || lifted != nullptr)
    weigh_fractions(lifted != nullptr ? lifted->point() : mean_value.point());
  if (lifted == nullptr) return;
  std::copy_n(lifted->losses().begin(), shares_.size(), shares_.begin());
  add_shares(1, 0.3 * gap);
  std::copy_n(lifted->misses().begin(), shares_.size(), shares_.begin());
  add_shares(0.3, 0.01);
}

}  // namespace kiteopt::detail::relax
