#include "algebra/lp/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace kiteopt::detail::algebra {
namespace {

constexpr double least_pivot = 1e-9;
constexpr double least_violation = 1e-11;
constexpr double least_cost = 1e-12;
// An entry of the tableau below this is what rounding has left of a 0.
constexpr double least_entry = 1e-15;

}  // namespace

void Simplex::reset(std::span<const Bounds> variables) {
  size_ = static_cast<int>(variables.size());
  stride_ = (size_ + width_of<NativeLanes> - 1) / width_of<NativeLanes>;
  entries_.clear();
  ends_.assign(1, 0);
  bounds_.clear();
  slot_of_.clear();
  for (int k = 0; k < size_; ++k) {
    const Entry unit{k, 1};
    add_row({&unit, 1}, variables[k]);
  }
}

void Simplex::add_row(std::span<const Entry> entries, Bounds bounds) {
  entries_.insert(entries_.end(), entries.begin(), entries.end());
  ends_.push_back(static_cast<int>(entries_.size()));
  bounds_.push_back(bounds);
  slot_of_.push_back(-1);
}

void Simplex::start(std::span<const Entry> costs) {
  costs_.assign(costs.begin(), costs.end());
  tableau_.assign(static_cast<std::size_t>(size_ + 2) * stride_, NativeLanes{});
  values_.assign(size_ + 1, 0);
  slots_.resize(size_);
  double* const cost = line(cost_line());
  for (const auto [k, value] : costs) cost[k] += value;
  for (int k = 0; k < size_; ++k) {
    const bool lower = cost[k] == 0 ? bounds_[k].lower + bounds_[k].upper >= 0 : cost[k] > 0;
    slots_[k] = {k, lower ? 1.0 : -1.0};
    slot_of_[k] = k;
    line(k)[k] = 1;
    values_[k] = bound_of(slots_[k]);
    values_[size_] += cost[k] * values_[k];
  }
  work += 0.25 * size_ * size_;
}

KITEOPT_INLINE void Simplex::add_line(int target, double factor, int source) {
  const int stride = stride_;
  NativeLanes* const to = tableau_.data() + std::ptrdiff_t{target} * stride;
  const NativeLanes* const from = tableau_.data() + std::ptrdiff_t{source} * stride;
  for (int k = 0; k < stride; ++k) to[k] += factor * from[k];
}

// Writes a row in terms of the active rows, into the last line.
void Simplex::express(int row) {
  expressed_ = row;
  std::fill_n(line(farkas_line()), size_, 0.0);
  for (const auto [k, value] : entries_of(row)) add_line(farkas_line(), value, k);
}

// Changes the value of one active row, and of no other.
void Simplex::move(int slot, double step) {
  for (int k = 0; k <= size_; ++k) values_[k] += step * line(k)[slot];
}

// The entering row has just been expressed.
void Simplex::pivot(int slot, Slot entering) {
  const double inverse = 1 / line(farkas_line())[slot];
  const double step = bound_of(entering) - activity(entering.row, values_);
  int changed = 0;
  for (int k = 0; k <= size_; ++k) {
    double& entry = line(k)[slot];
    const double factor = entry * inverse;
    if (std::abs(entry) > least_entry) {
      add_line(k, -factor, farkas_line());
      values_[k] += factor * step;
      entry = factor;
      ++changed;
    } else {
      entry = 0;
    }
  }
  slot_of_[slots_[slot].row] = -1;
  slot_of_[entering.row] = slot;
  slots_[slot] = entering;
  work += 200 + 20 * size_ + changed * (10 + 0.5 * size_);
}

// Pricing: finds the few most violated rows, the worst last.
void Simplex::find_violated() {
  constexpr std::size_t most = 4;
  violated_.clear();
  double least = least_violation;
  for (int row = 0; row < rows(); ++row) {
    if (slot_of_[row] >= 0) continue;
    const double amount = violation(row);
    if (!(amount > least && amount < infinity)) continue;
    if (violated_.size() == most) violated_.erase(violated_.begin());
    violated_.insert(std::ranges::lower_bound(violated_, amount, {}, &Entry::value), {row, amount});
    if (violated_.size() == most) least = violated_[0].value;
  }
  work += 4.0 * static_cast<double>(entries_.size()) + 8 * rows();
}

// Bound-flipping ratio test: passes the breakpoints in increasing order, and flips each slot to its
// other bound while the entering row stays violated (Fourer 1994). Of the breakpoints that nearly
// tie, the greatest pivot is taken (Harris 1973). Returns the leaving slot, or −1 if there is none.
int Simplex::dual_ratio_test(double violation_left) {
  auto rest = candidates_.begin();
  while (rest != candidates_.end()) {
    double most = infinity;
    for (auto each = rest; each != candidates_.end(); ++each)
      most = std::min(most, (each->slack + least_cost) / each->pivot);
    const auto ties = std::partition(rest, candidates_.end(), [most](const Candidate& each) {
      return !(each.slack > most * each.pivot);
    });
    for (auto each = rest; each != ties; ++each)
      violation_left -= each->pivot * range_of(each->index);
    if (violation_left > least_violation && ties != rest) {
      rest = ties;
      continue;
    }
    for (auto each = candidates_.begin(); each != rest; ++each) {
      move(each->index, slots_[each->index].direction * range_of(each->index));
      slots_[each->index].direction *= -1;
    }
    return std::ranges::max_element(rest, ties, {}, &Candidate::pivot)->index;
  }
  return -1;
}

bool Simplex::dual_step(int row) {
  const Slot entering{row, activity(row, values_) < bounds_[row].lower ? 1.0 : -1.0};
  express(row);
  sense_ = -entering.direction;
  const double* const own = line(farkas_line());
  const double* const cost = line(cost_line());
  candidates_.resize(size_);
  std::size_t count = 0;
  for (int slot = 0; slot < size_; ++slot) {
    const double direction = slots_[slot].direction;
    candidates_[count] = {slot, entering.direction * direction * own[slot],
                          std::max(direction * cost[slot], 0.0)};
    count += candidates_[count].pivot > least_pivot ? 1 : 0;
  }
  candidates_.resize(count);
  const int slot = dual_ratio_test(violation(row));
  if (slot >= 0) pivot(slot, entering);
  return slot >= 0;
}

// After steps from far corners, rounding leaves the active rows off their bounds.
void Simplex::recompute_vertex() {
  for (int slot = 0; slot < size_; ++slot) {
    const double error = bound_of(slots_[slot]) - activity(slots_[slot].row, values_);
    if (std::abs(error) > 0.1 * least_violation) move(slot, error);
  }
}

bool Simplex::minimize() {
  bool fresh = false;
  for (int left = 30 + 4 * size_; left > 0 && work < most_work;) {
    find_violated();
    if (violated_.empty() && fresh) break;
    fresh = violated_.empty();
    if (fresh) recompute_vertex();
    for (auto each = violated_.rbegin(); each != violated_.rend(); ++each) {
      if (!(violation(each->index) > 0.5 * each->value)) continue;
      --left;
      if (dual_step(each->index)) continue;
      recompute_vertex();
      if (violation(each->index) > 0.5 * each->value) return false;
    }
  }
  return true;
}

// Moves this slot off its bound, up to the first blocking row. Returns false if there is none.
bool Simplex::primal_step(int slot) {
  scratch_.resize(size_);
  for (int k = 0; k < size_; ++k) scratch_[k] = slots_[slot].direction * line(k)[slot];
  double length = range_of(slot);
  candidates_.clear();
  for (int row = 0; row < rows(); ++row) {
    const double rate = slot_of_[row] >= 0 ? 0 : activity(row, scratch_);
    if (!(rate > least_pivot ? bounds_[row].upper < infinity
                             : rate < -least_pivot && bounds_[row].lower > -infinity))
      continue;
    const double value = activity(row, values_);
    const double slack =
        std::max(rate > 0 ? bounds_[row].upper - value : value - bounds_[row].lower, 0.0);
    if (!(slack < length * std::abs(rate))) continue;
    length = std::min(length, (slack + least_violation) / std::abs(rate));
    candidates_.push_back({row, rate, slack});
  }
  work += 6.0 * static_cast<double>(entries_.size()) + 10 * rows();
  Candidate chosen{-1, 0, 0};
  for (const Candidate& each : candidates_) {
    if (each.slack <= length * std::abs(each.pivot) &&
        std::abs(each.pivot) > std::abs(chosen.pivot))
      chosen = each;
  }
  if (chosen.index >= 0) {
    express(chosen.index);
    pivot(slot, {chosen.index, chosen.pivot > 0 ? -1.0 : 1.0});
  } else if (length < infinity) {
    move(slot, slots_[slot].direction * length);
    slots_[slot].direction *= -1;
  }
  return length < infinity;
}

void Simplex::optimize_variable(int variable, bool up) {
  sense_ = up ? -1 : 1;
  for (int left = 10 + size_; left > 0 && work < most_work; --left) {
    const double* const own = line(variable);
    int chosen = -1;
    double steepest = least_pivot;
    for (int slot = 0; slot < size_; ++slot) {
      const double gain = (up ? own[slot] : -own[slot]) * slots_[slot].direction;
      if (!(gain > steepest && gain * range_of(slot) > 1e-6)) continue;
      steepest = gain;
      chosen = slot;
    }
    if (chosen < 0 || !primal_step(chosen)) return;
  }
}

void Simplex::eliminate_equations() {
  sense_ = 0;
  for (int row = size_; row < rows() && work < most_work; ++row) {
    if (slot_of_[row] >= 0 || !(bounds_[row].upper - bounds_[row].lower <= 0.25)) continue;
    express(row);
    const double* const own = line(farkas_line());
    int chosen = -1;
    double greatest = 1e-6;
    for (int slot = 0; slot < size_; ++slot) {
      if (slots_[slot].row >= size_ || !(std::abs(own[slot]) > greatest)) continue;
      greatest = std::abs(own[slot]);
      chosen = slot;
    }
    if (chosen >= 0) pivot(chosen, {row, 1});
  }
}

void Simplex::weights_of(int line_index, std::vector<Entry>& weights) {
  // One step of iterative refinement on the duals, as a wide variable magnifies their residual.
  if (line_index == cost_line()) {
    scratch_.assign(size_, 0);
    for (const auto [k, value] : costs_) scratch_[k] += value;
    for (int slot = 0; slot < size_; ++slot) {
      const double weight = line(line_index)[slot];
      for (const auto [k, value] : entries_of(slots_[slot].row)) scratch_[k] -= weight * value;
    }
    for (int k = 0; k < size_; ++k) {
      if (std::abs(scratch_[k]) > least_entry) add_line(line_index, scratch_[k], k);
    }
  }
  weights.clear();
  const double sense = line_index == cost_line() ? 1 : sense_;
  const double* const own = line(line_index);
  for (int slot = 0; slot < size_; ++slot) {
    // A weight that rounding has given the wrong sign would bring in a row's infinite bound.
    const bool harmful =
        sense * own[slot] * slots_[slot].direction < 0 && range_of(slot) == infinity;
    if (std::abs(own[slot]) > least_entry && !harmful)
      weights.push_back({slots_[slot].row, own[slot]});
  }
  if (line_index == farkas_line()) weights.push_back({expressed_, -1});
}

}  // namespace kiteopt::detail::algebra
