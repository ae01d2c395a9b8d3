#include "algebra/lp/simplex.hpp"

#include <algorithm>
#include <cmath>

#include "kiteopt/interval/across_lanes.hpp"

namespace kiteopt::detail::algebra {
namespace {

constexpr double least_pivot = 1e-9;
constexpr double least_violation = 1e-11;
constexpr double least_cost = 1e-12;
// An entry of the tableau below this is what rounding has left of a 0.
constexpr double least_entry = 1e-15;

// The greatest of many numbers, which come a block at a time. Each lane keeps its own.
class Best {
  using V = NativeLanes;

 public:
  KITEOPT_INLINE void offer(V values) {
    indices_ = values > greatest_ ? next_ : indices_;
    greatest_ = larger(values, greatest_);
    next_ += block_size;
  }

  // Takes it out. Its index is −1 if none is positive.
  KITEOPT_INLINE Simplex::Entry take() {
    const double value = greatest_lane(greatest_);
    if (value == 0) return {-1, 0};
    const int k = *EachLane(greatest_ == value);
    greatest_ = only_lane<V>(k) ? V{} : greatest_;
    return {static_cast<int>(lane(indices_, k)), value};
  }

 private:
  V greatest_{};
  V indices_{};
  V next_ = lane_numbers<V>();
};

// A pivot within a few blocks of each line. A change has the line's offset and its factor.
template <int count>
void update_blocks(NativeLanes* tableau, std::span<const Simplex::Entry> changes,
                   const NativeLanes* row, int slot) {
  using V = NativeLanes;
  Mask<V> in_slot[count];
  V entering[count];
  bool is_needed = false;
  KITEOPT_UNROLL for (int b = 0; b < count; ++b) {
    in_slot[b] = only_lane<V>(slot - b * block_size);
    entering[b] = in_slot[b] ? broadcast<V>(1) : -row[b];
    is_needed = is_needed || any(entering[b] != 0.0);
  }
  if (!is_needed) return;
  for (const auto [first, factor] : changes) {
    V* const entries = tableau + first;
    KITEOPT_UNROLL for (int b = 0; b < count; ++b) entries[b] =
        multiply_add(broadcast<V>(factor), entering[b], in_slot[b] ? V{} : entries[b]);
  }
}

}  // namespace

void Simplex::reset(std::span<const Bounds> variables) {
  size_ = static_cast<int>(variables.size());
  stride_ = (size_ + block_size - 1) / block_size;
  entries_.clear();
  ends_.assign(1, 0);
  blocks_.reset(size_);
  for (LaneArray* const each : {&lower_, &upper_, &active_, &activities_, &rates_, &steps_})
    each->assign(0, 0);
  for (int k = 0; k < size_; ++k) {
    const Entry unit{k, 1};
    add_row({&unit, 1}, variables[k]);
  }
}

void Simplex::add_row(std::span<const Entry> entries, Bounds bounds) {
  const int row = rows();
  if (row % block_size == 0) {
    blocks_.add_block();
    for (LaneArray* const each : {&lower_, &upper_, &active_, &activities_, &rates_, &steps_})
      each->add_block(0);
  }
  for (const Entry& entry : entries) {
    entries_.push_back(entry);
    blocks_.add(row, entry.index, entry.value);
  }
  ends_.push_back(static_cast<int>(entries_.size()));
  lower_[row] = bounds.lower;
  upper_[row] = bounds.upper;
}

void Simplex::start(std::span<const Entry> costs) {
  costs_.assign(costs.begin(), costs.end());
  tableau_.assign(static_cast<std::size_t>(size_ + 2) * stride_, V{});
  values_.assign(size_ + 1, 0);
  for (LaneArray* const each : {&directions_, &ranges_, &edge_, &pivots_, &ratios_, &tolerances_})
    each->assign(size_, 0);
  row_in_.resize(size_);
  changes_.resize(size_ + 1);
  double* const cost = line(cost_line());
  for (const auto [k, value] : costs) cost[k] += value;
  for (int k = 0; k < size_; ++k) {
    const bool lower = cost[k] == 0 ? lower_[k] + upper_[k] >= 0 : cost[k] > 0;
    activate(k, k, lower ? 1 : -1);
    line(k)[k] = 1;
    values_[k] = bound_of(k, directions_[k]);
    values_[size_] += cost[k] * values_[k];
  }
  work += 0.25 * size_ * size_;
}

// Writes a row in terms of the active rows, into the last line.
void Simplex::express(int row) {
  expressed_ = row;
  for (int b = 0; b < stride_; ++b) {
    V sum{};
    for (const auto [k, value] : entries_of(row))
      sum = multiply_add(broadcast<V>(value), line_blocks(k)[b], sum);
    line_blocks(farkas_line())[b] = sum;
  }
}

// Changes the value of one active row, and of no other.
void Simplex::move(int slot, double step) {
  for (int k = 0; k <= size_; ++k) values_[k] += step * line(k)[slot];
}

void Simplex::activate(int slot, int row, double direction) {
  active_[row] = 1;
  row_in_[slot] = row;
  directions_[slot] = direction;
  ranges_[slot] = upper_[row] - lower_[row];
}

// The entering row has just been expressed. Only the lines with an entry in this slot change, and
// only in the blocks where that row has any.
void Simplex::pivot(int slot, int row, double direction) {
  const double inverse = 1 / line(farkas_line())[slot];
  const double step = bound_of(row, direction) - activity(row);
  const int stride = stride_;
  const int lines = size_ + 1;
  const double* entry = line(0) + slot;
  double* const values = &values_[0];
  Entry* const changes = changes_.data();
  int changed = 0;
  for (int k = 0; k < lines; ++k, entry += std::ptrdiff_t{stride} * block_size) {
    const double factor = *entry * inverse;
    changes[changed] = {k * stride, factor};
    changed += std::abs(*entry) > least_entry ? 1 : 0;
    values[k] += factor * step;
  }
  const std::span<const Entry> used(changes, static_cast<std::size_t>(changed));
  for (int b = 0; b < stride; b += 4) {
    const auto update = stride - b > 2 ? (stride - b > 3 ? update_blocks<4> : update_blocks<3>)
                                       : (stride - b > 1 ? update_blocks<2> : update_blocks<1>);
    update(tableau_.data() + b, used, line_blocks(farkas_line()) + b, slot - b * block_size);
  }
  active_[row_in_[slot]] = 0;
  activate(slot, row, direction);
  work += 100 + 10 * size_ + changed * (5 + 0.25 * size_);
}

// Pricing: finds the few most violated rows, the worst first.
void Simplex::find_violated() {
  constexpr int most = 4;
  blocks_.multiply(values_, activities_);
  Best worst;
  for (int b = 0; b < lower_.blocks(); ++b) {
    const V value = activities_.block(b);
    const V amount = larger(lower_.block(b) - value, value - upper_.block(b));
    worst.offer(active_.block(b) == 0.0 && amount < infinity ? amount : V{});
  }
  violated_.clear();
  for (Entry next = worst.take(); next.value > least_violation && std::ssize(violated_) < most;
       next = worst.take())
    violated_.push_back(next);
  work += static_cast<double>(entries_.size()) + 2 * rows();
}

// Bound-flipping ratio test: passes the breakpoints in increasing order, and flips each slot to its
// other bound while the entering row stays violated (Fourer 1994). Of the breakpoints that nearly
// tie, the greatest pivot is taken (Harris 1973). Returns the leaving slot, or −1 if there is none.
int Simplex::dual_ratio_test(double direction, double violation_left) {
  const V never = broadcast<V>(infinity);
  for (int b = 0; b < stride_; ++b) {
    const V pivot = direction * directions_.block(b) * line_blocks(farkas_line())[b];
    const V cost = larger(directions_.block(b) * line_blocks(cost_line())[b], V{});
    pivots_.block(b) = pivot > least_pivot ? pivot : V{};
    ratios_.block(b) = pivot > least_pivot ? cost / pivot : never;
    tolerances_.block(b) = least_cost / pivot;
  }
  for (double passed = -1;;) {
    V nearest = never;
    for (int b = 0; b < stride_; ++b)
      nearest = smaller(ratios_.block(b) > passed ? ratios_.block(b) + tolerances_.block(b) : never,
                        nearest);
    const double most = least_lane(nearest);
    if (!(most > passed && most < infinity)) return -1;
    V reach{};
    Best pivot;
    for (int b = 0; b < stride_; ++b) {
      const Mask<V> ties = ratios_.block(b) > passed && ratios_.block(b) <= most;
      reach += ties ? pivots_.block(b) * ranges_.block(b) : V{};
      pivot.offer(ties ? pivots_.block(b) : V{});
    }
    violation_left -= sum_of_lanes(reach);
    if (violation_left > least_violation) {
      passed = most;
      continue;
    }
    if (passed >= 0) flip_bounds(passed);
    return pivot.take().index;
  }
}

// Moves each active row whose breakpoint has been passed to its other bound.
void Simplex::flip_bounds(double passed) {
  for (int b = 0; b < stride_; ++b) {
    for (const int k : EachLane(ratios_.block(b) <= passed)) {
      const int slot = b * block_size + k;
      move(slot, directions_[slot] * ranges_[slot]);
      directions_[slot] *= -1;
    }
  }
}

bool Simplex::dual_step(int row, double value) {
  const double direction = value < lower_[row] ? 1 : -1;
  express(row);
  sense_ = -direction;
  const int slot = dual_ratio_test(direction, std::max(lower_[row] - value, value - upper_[row]));
  if (slot >= 0) pivot(slot, row, direction);
  return slot >= 0;
}

// After steps from far corners, rounding leaves the active rows off their bounds.
void Simplex::recompute_vertex() {
  for (int slot = 0; slot < size_; ++slot) {
    const double error = bound_of(row_in_[slot], directions_[slot]) - activity(row_in_[slot]);
    if (std::abs(error) > 0.1 * least_violation) move(slot, error);
  }
}

bool Simplex::minimize() {
  bool fresh = false;
  for (int left = 30 + 4 * size_; left > 0 && work < most_work;) {
    find_violated();
    const int left_before = left;
    for (const auto [row, amount] : violated_) {
      const double value = activity(row);
      if (!(std::max(lower_[row] - value, value - upper_[row]) > 0.5 * amount)) continue;
      --left;
      if (dual_step(row, value)) continue;
      recompute_vertex();
      if (violation(row) > 0.5 * amount) return false;
    }
    // No step is taken for a row that only rounding has made to seem violated.
    if (left == left_before && fresh) break;
    fresh = left == left_before;
    if (fresh) recompute_vertex();
  }
  return true;
}

// The primal ratio test along `edge_`, in two passes (Harris 1973): the first shortens `length` to
// the longest step that leaves no row far from feasible, and the second takes the greatest pivot
// among the rows that block within it. Returns −1 if there are none.
int Simplex::blocking_row(double& length) {
  blocks_.multiply(edge_, rates_);
  V longest = broadcast<V>(length);
  for (int b = 0; b < lower_.blocks(); ++b) {
    const V rate = rates_.block(b);
    const V value = activities_.block(b);
    const V slack = larger(rate > 0.0 ? upper_.block(b) - value : value - lower_.block(b), V{});
    const V inverse = 1.0 / absolute(rate);
    const V step = steps_.block(b) = active_.block(b) == 0.0 && absolute(rate) > least_pivot
                                         ? slack * inverse
                                         : broadcast<V>(infinity);
    longest = smaller(multiply_add(inverse, broadcast<V>(least_violation), step), longest);
  }
  length = least_lane(longest);
  Best pivot;
  for (int b = 0; b < lower_.blocks(); ++b)
    pivot.offer(steps_.block(b) <= std::min(length, largest) ? absolute(rates_.block(b)) : V{});
  work += static_cast<double>(entries_.size()) + 4 * rows();
  return pivot.take().index;
}

// Moves this slot off its bound, up to the first blocking row. Returns false if there is none.
bool Simplex::primal_step(int slot) {
  const double direction = directions_[slot];
  for (int k = 0; k < size_; ++k) edge_[k] = direction * line(k)[slot];
  double length = ranges_[slot];
  if (const int row = blocking_row(length); row >= 0) {
    const double side = rates_[row] > 0 ? -1 : 1;
    length = (bound_of(row, side) - activities_[row]) / rates_[row];
    express(row);
    pivot(slot, row, side);
  } else if (length < infinity) {
    move(slot, direction * length);
    directions_[slot] = -direction;
  } else {
    return false;
  }
  for (int b = 0; b < lower_.blocks(); ++b) activities_.block(b) += length * rates_.block(b);
  return true;
}

void Simplex::begin_primal_steps() {
  blocks_.multiply(values_, activities_);
  least_ = greatest_ = values_;
}

bool Simplex::optimize_variable(int variable, bool up, double enough) {
  // The last digits of a bound are not worth their steps.
  constexpr double least_gain = 0.01;
  sense_ = up ? -1 : 1;
  for (int left = 10 + size_; left > 0 && work < most_work; --left) {
    Best steepest;
    for (int b = 0; b < stride_; ++b) {
      const V gain = -sense_ * line_blocks(variable)[b] * directions_.block(b);
      steepest.offer(gain * ranges_.block(b) > 1e-6 ? gain : V{});
    }
    const auto [slot, gain] = steepest.take();
    if (gain <= least_gain || !primal_step(slot)) break;
    for (int b = 0; b < stride_; ++b) {
      least_.block(b) = smaller(values_.block(b), least_.block(b));
      greatest_.block(b) = larger(values_.block(b), greatest_.block(b));
    }
    if (sense_ * (values_[variable] - enough) <= 0) return false;
  }
  return !is_at_bound(variable);
}

void Simplex::eliminate_equations() {
  sense_ = 0;
  for (int row = size_; row < rows() && work < most_work; ++row) {
    if (active_[row] != 0 || !(upper_[row] - lower_[row] <= 0.25)) continue;
    express(row);
    const double* const own = line(farkas_line());
    int chosen = -1;
    double greatest = 1e-6;
    for (int slot = 0; slot < size_; ++slot) {
      if (row_in_[slot] >= size_ || !(std::abs(own[slot]) > greatest)) continue;
      greatest = std::abs(own[slot]);
      chosen = slot;
    }
    if (chosen >= 0) pivot(chosen, row, 1);
  }
}

void Simplex::weights_of(int line_index, std::vector<Entry>& weights) {
  // One step of iterative refinement on the duals, as a wide variable magnifies their residual.
  if (line_index == cost_line()) {
    LaneArray& residual = edge_;
    residual.assign(size_, 0);
    for (const auto [k, value] : costs_) residual[k] += value;
    for (int slot = 0; slot < size_; ++slot) {
      const double weight = line(line_index)[slot];
      for (const auto [k, value] : entries_of(row_in_[slot])) residual[k] -= weight * value;
    }
    for (int k = 0; k < size_; ++k) {
      for (int b = 0; b < stride_ && std::abs(residual[k]) > least_entry; ++b)
        line_blocks(line_index)[b] += residual[k] * line_blocks(k)[b];
    }
  }
  weights.clear();
  const double sense = line_index == cost_line() ? 1 : sense_;
  const double* const own = line(line_index);
  for (int slot = 0; slot < size_; ++slot) {
    // A weight that rounding has given the wrong sign would bring in a row's infinite bound.
    const bool harmful = sense * own[slot] * directions_[slot] < 0 && ranges_[slot] == infinity;
    if (std::abs(own[slot]) > least_entry && !harmful)
      weights.push_back({row_in_[slot], own[slot]});
  }
  if (line_index == farkas_line()) weights.push_back({expressed_, -1});
}

}  // namespace kiteopt::detail::algebra
