// SparseSimplex: the dual steps.
#include <algorithm>
#include <cmath>
#include <utility>

#include "algebra/lp/sparse_simplex.hpp"

namespace kiteopt::detail::algebra {
namespace {

constexpr double primal_tolerance = 1e-9;
constexpr double dual_tolerance = 1e-10;

}  // namespace

// Away from dual degeneracy, and so that the basis stays as feasible as it is.
void SparseSimplex::perturb_costs() {
  for (int j = 0; j < variables(); ++j) {
    if (now_.directions[j] == 0) continue;
    const double size = (1 + random_.uniform()) * (1e-7 * std::abs(true_costs_[j]) + 1e-8);
    const double change =
        now_.directions[j] *
        (reach_[j] > 1 && reach_[j] < infinity ? size / std::min(reach_[j], 10.0) : size);
    now_.costs[j] += change;
    now_.reduced[j] += change;
    now_.cost += change * now_.values[j];
  }
  work += 20.0 * variables();
}

// A reduced cost of the wrong sign sends its variable to the other bound, or is shifted to 0 if it
// is small.
void SparseSimplex::make_dual_feasible() {
  for (int j = 0; j < variables(); ++j) {
    const double reduced = now_.reduced[j];
    const bool is_free = now_.standings[j] == Standing::free;
    if (!is_free && reduced * now_.directions[j] >= 0) continue;
    const bool is_far = is_open(j, reduced < 0);
    // Primal steps mend a logical's shifted cost sooner than dual ones come back from far away.
    if (std::abs(reduced) > (is_far ? (j < size_ ? 1e-7 : infinity) : 1e-8)) {
      make_nonbasic(j, reduced < 0 ? Standing::at_upper : Standing::at_lower);
    } else {
      now_.costs[j] -= std::exchange(now_.reduced[j], 0);
    }
  }
}

void SparseSimplex::refresh() {
  factor();
  compute_reduced_costs();
  make_dual_feasible();
  compute_values();
}

int SparseSimplex::most_violated() const {
  using V = NativeLanes;
  V greatest{};
  V places{};
  V next = lane_numbers<V>();
  for (int b = 0; b < now_.basics.blocks(); ++b, next += block_size) {
    const V value = now_.basics.block(b);
    const V violation = larger(now_.lower.block(b) - value, value - now_.upper.block(b));
    const V merit = violation > primal_tolerance + 1e-13 * absolute(value)
                        ? violation * violation / now_.norms.block(b)
                        : V{};
    places = merit > greatest ? next : places;
    greatest = larger(merit, greatest);
  }
  const double best = greatest_lane(greatest);
  return best > 0 ? static_cast<int>(lane(places, *EachLane(greatest == best))) : -1;
}

// Passes the breakpoints in increasing order, in groups that nearly tie (Harris 1973), while the
// leaving variable stays infeasible. Those that were passed are to be flipped. Returns the entering
// variable, or −1 if there is none.
int SparseSimplex::dual_ratio_test(double sign, double violation) {
  breakpoints_.clear();
  for (const int j : touched_) {
    const double entry = sign * tableau_row_[j];
    const double direction =
        now_.standings[j] == Standing::free ? (entry > 0 ? 1 : -1) : now_.directions[j];
    if (const double pivot = entry * direction; pivot > 1e-9)
      breakpoints_.push_back({j, pivot, std::max(now_.reduced[j] * direction, 0.0) / pivot});
  }
  flipped_.clear();
  Breakpoint chosen{-1, 0, 0};
  std::size_t flips_before_chosen = 0;
  while (!breakpoints_.empty() && violation > 0) {
    double most = infinity;
    for (const Breakpoint& each : breakpoints_)
      most = std::min(most, each.ratio + dual_tolerance / each.pivot);
    work += 12.0 * static_cast<double>(breakpoints_.size());
    const std::size_t flips = flipped_.size();
    Breakpoint best{-1, 0, 0};
    std::erase_if(breakpoints_, [&](const Breakpoint& each) {
      if (each.ratio > most) return false;
      if (each.pivot > best.pivot) best = each;
      violation -= each.pivot * reach_[each.variable];
      flipped_.push_back(each.variable);
      return true;
    });
    // A shorter step is better than a small pivot.
    if (best.pivot > std::min(1e-3, 0.1 * chosen.pivot)) {
      chosen = best;
      flips_before_chosen = flips;
    }
  }
  flipped_.resize(flips_before_chosen);
  return violation > primal_tolerance ? -1 : chosen.variable;
}

void SparseSimplex::flip_bounds() {
  if (flipped_.empty()) return;
  other_.assign(rows(), 0);
  for (const int j : flipped_) {
    const double before = now_.values[j];
    make_nonbasic(j, now_.directions[j] > 0 ? Standing::at_upper : Standing::at_lower);
    add_column_to(other_, j, now_.values[j] - before);
    now_.cost += now_.reduced[j] * (now_.values[j] - before);
  }
  lu_.solve(other_.data());
  for (int b = 0; b < other_.blocks(); ++b) now_.basics.block(b) -= other_.block(b);
}

// Forrest and Goldfarb (1992). It uses up the row of the inverse.
void SparseSimplex::update_norms(int place, double pivot) {
  using V = NativeLanes;
  V squares{};
  for (int b = 0; b < inverse_row_.blocks(); ++b)
    squares += inverse_row_.block(b) * inverse_row_.block(b);
  const double own = sum_of_lanes(squares);
  lu_.solve(inverse_row_.data());
  const double inverse = 1 / pivot;
  for (int b = 0; b < column_.blocks(); ++b) {
    const V ratio = inverse * column_.block(b);
    const V norm = now_.norms.block(b) + ratio * (own * ratio - 2.0 * inverse_row_.block(b));
    now_.norms.block(b) = larger(norm, 1e-4 + 0.01 * ratio * ratio);
  }
  now_.norms[place] = std::max(own * inverse * inverse, 1e-4);
  work += 3.0 * rows();
}

SparseSimplex::Outcome SparseSimplex::dual_steps(int steps, double limit, bool may_factor) {
  for (; steps > 0 && may_go_on(); --steps) {
    if (may_factor && lu_.is_worn()) refresh();
    if (now_.cost >= limit) return Outcome::past_limit;
    const int place = most_violated();
    if (place < 0) return Outcome::optimal;
    const bool above = now_.basics[place] > now_.upper[place];
    const double bound = above ? now_.upper[place] : now_.lower[place];
    express_row(place);
    const int entering = dual_ratio_test(above ? 1 : -1, std::abs(now_.basics[place] - bound));
    infeasible_place_ = place;
    if (entering < 0) return Outcome::infeasible;
    express_column(entering);
    const double pivot = column_[place];
    // The row and the column disagree on the pivot once the updates have lost their digits.
    if (!(std::abs(pivot - tableau_row_[entering]) <= 1e-5 * std::abs(pivot))) {
      if (!may_factor || lu_.updates() == 0) return Outcome::unfinished;
      refresh();
      continue;
    }
    if (now_.reduced[entering] * (above ? pivot : -pivot) < 0)
      now_.costs[entering] -= std::exchange(now_.reduced[entering], 0);
    flip_bounds();
    update_norms(place, pivot);
    exchange(place, entering, (now_.basics[place] - bound) / pivot,
             above ? Standing::at_upper : Standing::at_lower);
  }
  return Outcome::unfinished;
}

SparseSimplex::Outcome SparseSimplex::minimize(double limit) {
  sense_ = 0;
  if (!is_factored_) factor();
  now_.costs = true_costs_;
  compute_reduced_costs();
  make_dual_feasible();
  // With shifted costs, the present one says nothing of the limit.
  for (int j = 0; j < variables(); ++j) {
    if (std::abs(now_.costs[j] - true_costs_[j]) > 1e-6) limit = infinity;
  }
  perturb_costs();
  compute_values();
  double shift = 0;
  for (int j = 0; j < variables(); ++j) shift += (now_.costs[j] - true_costs_[j]) * now_.values[j];
  const Outcome outcome = dual_steps(200 + 10 * variables(), limit + shift, true);
  if (outcome == Outcome::optimal) remove_perturbation();
  work += std::exchange(lu_.work, 0);
  return outcome;
}

SparseSimplex::Outcome SparseSimplex::try_bounds(int variable, Bounds bounds, int steps,
                                                 double limit) {
  before_trial_ = now_;
  trial_ = {variable, {lower_[variable], upper_[variable]}, lu_.updates()};
  const int place = now_.places[variable];
  now_.lower[place] = lower_[variable] = bounds.lower;
  now_.upper[place] = upper_[variable] = bounds.upper;
  if (reach_[variable] < infinity) reach_[variable] = bounds.upper - bounds.lower;
  const double before = now_.cost;
  perturb_costs();
  now_.cost = before;
  work += 10.0 * variables();
  return dual_steps(steps, limit, false);
}

void SparseSimplex::end_trial() {
  std::swap(now_, before_trial_);
  const int variable = trial_.variable;
  lower_[variable] = trial_.bounds.lower;
  upper_[variable] = trial_.bounds.upper;
  if (reach_[variable] < infinity) reach_[variable] = upper_[variable] - lower_[variable];
  lu_.undo_updates_after(trial_.updates);
  work += std::exchange(lu_.work, 0);
}

}  // namespace kiteopt::detail::algebra
