// SparseSimplex: the primal steps. They begin at a feasible vertex, and need few, so they price by
// the greatest reduced cost.
#include <algorithm>
#include <cmath>

#include "algebra/lp/sparse_simplex.hpp"

namespace kiteopt::detail::algebra {

// Harris's ratio test along the expressed column, whose variable moves in the direction `sign`. It
// shortens `length` to the step to the blocking place, or returns −1 if nothing blocks within it.
int SparseSimplex::blocking_place(double sign, double& length) const {
  constexpr double least_rate = 1e-9;
  const auto slack = [&](int place, double rate) {
    if (is_open(now_.heads[place], rate > 0)) return infinity;
    const double value = now_.basics[place];
    return std::max(rate > 0 ? now_.upper[place] - value : value - now_.lower[place], 0.0);
  };
  double longest = length;
  column_.for_each_above(least_rate, [&](int place, double entry) {
    longest = std::min(longest, (slack(place, -sign * entry) + 1e-9) / std::abs(entry));
  });
  if (longest >= length) return -1;
  int chosen = -1;
  double pivot = 0;
  column_.for_each_above(least_rate, [&](int place, double entry) {
    const double step = slack(place, -sign * entry) / std::abs(entry);
    if (step > longest || std::abs(entry) <= pivot) return;
    chosen = place;
    pivot = std::abs(entry);
    length = step;
  });
  return chosen;
}

// Returns false if the variable can go on for ever.
bool SparseSimplex::primal_step(int entering) {
  const double sign = now_.reduced[entering] < 0 ? 1 : -1;
  express_column(entering);
  const double end = sign > 0 ? upper_[entering] : lower_[entering];
  double length = is_open(entering, sign > 0) ? infinity : std::abs(end - now_.values[entering]);
  const int place = blocking_place(sign, length);
  work += 6.0 * variables();
  if (length == infinity) return false;
  if (place < 0) {
    for (int b = 0; b < column_.blocks(); ++b)
      now_.basics.block(b) -= sign * length * column_.block(b);
    now_.cost += now_.reduced[entering] * sign * length;
    make_nonbasic(entering, sign > 0 ? Standing::at_upper : Standing::at_lower);
    return true;
  }
  express_row(place);
  exchange(place, entering, sign * length,
           sign * column_[place] < 0 ? Standing::at_upper : Standing::at_lower);
  if (lu_.is_worn()) {
    factor();
    compute_reduced_costs();
    compute_values();
  }
  return true;
}

// A variable that has no end in that direction counts with the least of gains, as any would make
// the bound infinite.
int SparseSimplex::steepest_variable(double least_gain) const {
  int chosen = -1;
  double steepest = 4e-12;
  for (int j = 0; j < variables(); ++j) {
    const double gain = now_.standings[j] == Standing::free ? std::abs(now_.reduced[j])
                                                            : -now_.reduced[j] * now_.directions[j];
    // A reduced cost that no row has touched has no rounding error.
    if (gain <= steepest || gain * reach_[j] <= least_gain ||
        (gain < 1e-10 && now_.reduced[j] == now_.costs[j]))
      continue;
    steepest = gain;
    chosen = j;
  }
  return chosen;
}

void SparseSimplex::remove_perturbation() {
  now_.costs = true_costs_;
  compute_reduced_costs();
  for (int left = 20 + variables(); left > 0 && may_go_on(); --left) {
    const int entering = steepest_variable(1e-10);
    if (entering < 0) break;
    if (!primal_step(entering)) now_.reduced[entering] = 0;
  }
  compute_values();
}

void SparseSimplex::begin_primal_steps() {
  if (!is_factored_) {
    factor();
    compute_values();
  }
  least_.resize(size_);
  for (int j = 0; j < size_; ++j) least_[j] = value(j);
  greatest_ = least_;
}

bool SparseSimplex::optimize_variable(int variable, bool up, double enough) {
  sense_ = up ? -1 : 1;
  std::ranges::fill(now_.costs, 0.0);
  now_.costs[variable] = sense_;
  compute_reduced_costs();
  for (int left = 20 + size_ / 4; left > 0 && may_go_on(); --left) {
    const int entering = steepest_variable(1e-3);
    if (entering < 0) break;
    if (!primal_step(entering)) return false;
    if (sense_ * (value(variable) - enough) <= 0) break;
  }
  for (int j = 0; j < size_; ++j) {
    least_[j] = std::min(least_[j], value(j));
    greatest_[j] = std::max(greatest_[j], value(j));
  }
  return !is_at_bound(variable) && sense_ * (value(variable) - enough) > 0;
}

}  // namespace kiteopt::detail::algebra
