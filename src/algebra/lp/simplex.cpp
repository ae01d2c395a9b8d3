#include "algebra/lp/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace kiteopt::detail::algebra {
namespace {

constexpr double least_pivot = 1e-9;
constexpr double least_violation = 1e-11;
constexpr double least_cost = 1e-12;
// An entry of the table below this is what rounding has left of a 0.
constexpr double least_entry = 1e-15;

}  // namespace

void Simplex::reset(std::span<const Limits> variables) {
  size_ = static_cast<int>(variables.size());
  stride_ = (size_ + width_of<NativeLanes> - 1) / width_of<NativeLanes>;
  entries_.clear();
  ends_.assign(1, 0);
  limits_.clear();
  slot_of_.clear();
  for (int k = 0; k < size_; ++k) {
    const Entry unit{k, 1};
    add_row({&unit, 1}, variables[k]);
  }
}

void Simplex::add_row(std::span<const Entry> entries, Limits limits) {
  entries_.insert(entries_.end(), entries.begin(), entries.end());
  ends_.push_back(static_cast<int>(entries_.size()));
  limits_.push_back(limits);
  slot_of_.push_back(-1);
}

void Simplex::start(std::span<const Entry> costs) {
  costs_.assign(costs.begin(), costs.end());
  table_.assign(static_cast<std::size_t>(size_ + 2) * stride_, NativeLanes{});
  values_.assign(size_ + 1, 0);
  slots_.resize(size_);
  double* const cost = line(cost_line());
  for (const auto [k, value] : costs) cost[k] += value;
  for (int k = 0; k < size_; ++k) {
    const bool lower = cost[k] == 0 ? limits_[k].lower + limits_[k].upper >= 0 : cost[k] > 0;
    slots_[k] = {k, lower ? 1.0 : -1.0};
    slot_of_[k] = k;
    line(k)[k] = 1;
    values_[k] = limit_of(slots_[k]);
    values_[size_] += cost[k] * values_[k];
  }
  work += 0.25 * size_ * size_;
}

KITEOPT_INLINE void Simplex::add_line(int target, double factor, int source) {
  const int stride = stride_;
  NativeLanes* const to = table_.data() + std::ptrdiff_t{target} * stride;
  const NativeLanes* const from = table_.data() + std::ptrdiff_t{source} * stride;
  for (int k = 0; k < stride; ++k) to[k] += factor * from[k];
}

void Simplex::express(int row) {
  expressed_ = row;
  std::fill_n(line(contradiction()), size_, 0.0);
  for (const auto [k, value] : entries_of(row)) add_line(contradiction(), value, k);
}

// Changes the value of one active row, and of no other.
void Simplex::move(int slot, double step) {
  for (int k = 0; k <= size_; ++k) values_[k] += step * line(k)[slot];
}

// The row has just been expressed.
void Simplex::pivot(int slot, Slot entering) {
  const double inverse = 1 / line(contradiction())[slot];
  const double step = limit_of(entering) - times(entering.row, values_);
  int changed = 0;
  for (int k = 0; k <= size_; ++k) {
    double& entry = line(k)[slot];
    const double factor = entry * inverse;
    if (std::abs(entry) > least_entry) {
      add_line(k, -factor, contradiction());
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

// The worst few come last.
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

// The slots give way in the order in which their costs end. One that goes all the way to its other
// limit and leaves the row violated stays there (Fourer 1994). Of those that nearly tie, the
// greatest pivot is taken (Harris 1973). Returns −1 if all together fall short.
int Simplex::leaving(double missing) {
  auto rest = candidates_.begin();
  while (rest != candidates_.end()) {
    double most = infinity;
    for (auto each = rest; each != candidates_.end(); ++each)
      most = std::min(most, (each->cost + least_cost) / each->size);
    const auto ties = std::partition(rest, candidates_.end(), [most](const Candidate& each) {
      return !(each.cost > most * each.size);
    });
    for (auto each = rest; each != ties; ++each) missing -= each->size * span_of(each->slot);
    if (missing > least_violation && ties != rest) {
      rest = ties;
      continue;
    }
    for (auto each = candidates_.begin(); each != rest; ++each) {
      move(each->slot, slots_[each->slot].way * span_of(each->slot));
      slots_[each->slot].way *= -1;
    }
    return std::ranges::max_element(rest, ties, {}, &Candidate::size)->slot;
  }
  return -1;
}

bool Simplex::enforce(int row) {
  const Slot entering{row, times(row, values_) < limits_[row].lower ? 1.0 : -1.0};
  express(row);
  sense_ = -entering.way;
  const double* const own = line(contradiction());
  const double* const cost = line(cost_line());
  candidates_.resize(size_);
  std::size_t count = 0;
  for (int slot = 0; slot < size_; ++slot) {
    const double way = slots_[slot].way;
    candidates_[count] = {slot, entering.way * way * own[slot], std::max(way * cost[slot], 0.0)};
    count += candidates_[count].size > least_pivot ? 1 : 0;
  }
  candidates_.resize(count);
  const int slot = leaving(violation(row));
  if (slot >= 0) pivot(slot, entering);
  return slot >= 0;
}

// Steps from far corners leave the active rows off their limits.
void Simplex::refresh() {
  for (int slot = 0; slot < size_; ++slot) {
    const double error = limit_of(slots_[slot]) - times(slots_[slot].row, values_);
    if (std::abs(error) > 0.1 * least_violation) move(slot, error);
  }
}

bool Simplex::minimize() {
  bool fresh = false;
  for (int left = 30 + 4 * size_; left > 0 && work < most_work;) {
    find_violated();
    if (violated_.empty() && fresh) break;
    fresh = violated_.empty();
    if (fresh) refresh();
    for (auto each = violated_.rbegin(); each != violated_.rend(); ++each) {
      if (!(violation(each->index) > 0.5 * each->value)) continue;
      --left;
      if (enforce(each->index)) continue;
      refresh();
      if (violation(each->index) > 0.5 * each->value) return false;
    }
  }
  return true;
}

// Leaves the limit of this slot, up to the first row in the way. Returns false if there is none.
bool Simplex::step_along(int slot) {
  scratch_.resize(size_);
  for (int k = 0; k < size_; ++k) scratch_[k] = slots_[slot].way * line(k)[slot];
  double length = span_of(slot);
  candidates_.clear();
  for (int row = 0; row < rows(); ++row) {
    const double rate = slot_of_[row] >= 0 ? 0 : times(row, scratch_);
    if (!(rate > least_pivot ? limits_[row].upper < infinity
                             : rate < -least_pivot && limits_[row].lower > -infinity))
      continue;
    const double value = times(row, values_);
    const double room =
        std::max(rate > 0 ? limits_[row].upper - value : value - limits_[row].lower, 0.0);
    if (!(room < length * std::abs(rate))) continue;
    length = std::min(length, (room + least_violation) / std::abs(rate));
    candidates_.push_back({row, rate, room});
  }
  work += 6.0 * static_cast<double>(entries_.size()) + 10 * rows();
  Candidate chosen{-1, 0, 0};
  for (const Candidate& each : candidates_) {
    if (each.cost <= length * std::abs(each.size) && std::abs(each.size) > std::abs(chosen.size))
      chosen = each;
  }
  if (chosen.slot >= 0) {
    express(chosen.slot);
    pivot(slot, {chosen.slot, chosen.size > 0 ? -1.0 : 1.0});
  } else if (length < infinity) {
    move(slot, slots_[slot].way * length);
    slots_[slot].way *= -1;
  }
  return length < infinity;
}

void Simplex::push(int variable, bool up) {
  sense_ = up ? -1 : 1;
  for (int left = 10 + size_; left > 0 && work < most_work; --left) {
    const double* const own = line(variable);
    int chosen = -1;
    double steepest = least_pivot;
    for (int slot = 0; slot < size_; ++slot) {
      const double gain = (up ? own[slot] : -own[slot]) * slots_[slot].way;
      if (!(gain > steepest && gain * span_of(slot) > 1e-6)) continue;
      steepest = gain;
      chosen = slot;
    }
    if (chosen < 0 || !step_along(chosen)) return;
  }
}

void Simplex::eliminate_equations() {
  sense_ = 0;
  for (int row = size_; row < rows() && work < most_work; ++row) {
    if (slot_of_[row] >= 0 || !(limits_[row].upper - limits_[row].lower <= 0.25)) continue;
    express(row);
    const double* const own = line(contradiction());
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
  // What the weights miss of the costs is put right once, as a wide variable magnifies it.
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
    // A weight that rounding has given the wrong sign would bring in a row's infinite limit.
    const bool harmful = sense * own[slot] * slots_[slot].way < 0 && span_of(slot) == infinity;
    if (std::abs(own[slot]) > least_entry && !harmful)
      weights.push_back({slots_[slot].row, own[slot]});
  }
  if (line_index == contradiction()) weights.push_back({expressed_, -1});
}

}  // namespace kiteopt::detail::algebra
