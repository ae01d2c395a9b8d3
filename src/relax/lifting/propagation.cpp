#include "relax/lifting/propagation.hpp"

#include <utility>

#include "core/interpreter.hpp"

namespace kiteopt::detail::relax {

Propagation::Propagation(const Lifted& lifted) : lifted_(lifted), slots_(2 * lifted.size() + 1) {
  for (const Auxiliary& own : lifted.auxiliaries)
    cost_ += 30 + 2 * traits(own.op).cost + 25.0 * static_cast<double>(own.sum.terms.size());
}

Range Propagation::value_of(int k) {
  const Auxiliary& own = lifted_[k];
  if (own.is_sum()) {
    Range sum = own.sum.constant;
    for (const auto& [unknown, factor] : own.sum.terms) sum = sum + factor * slots_[unknown];
    return sum;
  }
  if (own.op == Op::multiply) return slots_[own.a] * slots_[own.b];
  const Instruction step{own.op,      Role::value,        2 * lifted_.size(),
                         own.a,       std::max(own.b, 0), std::max(own.c, 0),
                         own.exponent};
  interpret(&step, &step + 1, slots_.data());
  return slots_.back();
}

void Propagation::evaluate() {
  for (int k = lifted_.variables; k < lifted_.size(); ++k) slots_[k] = value_of(k);
}

bool Propagation::tighten(int k, Range range) {
  range = intersect(slots_[k], range);
  if (is_crossed(range)) return false;
  if (k == lifted_.objective && lifted_.objective_step > 0) {
    const Range constant = lifted_[k].sum.constant;
    const Range step = exactly(lifted_.objective_step);
    const Range steps = operations::IfInteger::integers_in((range - constant) / step);
    if (is_crossed(steps)) return false;
    range = intersect(range, constant + step * steps);
  }
  slots_[k] = lifted_[k].integer ? operations::IfInteger::integers_in(range) : range;
  return !is_crossed(slots_[k]);
}

bool Propagation::start(std::span<const Range> box, Range objective) {
  for (int k = 0; k < lifted_.size(); ++k) {
    slots_[k] = k < lifted_.variables ? intersect(box[k], lifted_[k].allowed) : lifted_[k].allowed;
    if (is_crossed(slots_[k])) return false;
  }
  slots_[lifted_.objective] = objective;
  seen_.clear();
  return forward() && pass();
}

bool Propagation::forward() {
  for (int k = 0; k < lifted_.size(); ++k) {
    const Range value = k < lifted_.variables ? slots_[k] : value_of(k);
    slots_[lifted_.size() + k] = value;
    // One that is not active may be undefined, and its enclosures then need not meet.
    if (!lifted_[k].active) slots_[k] = value;
    if (!tighten(k, value)) return false;
  }
  return true;
}

// The operands are those that graph/contraction.hpp gives such an instruction.
bool Propagation::narrow_operand(int k, Role role) {
  const Auxiliary& own = lifted_[k];
  const int operand = role == Role::narrow_first ? own.a : own.b;
  if (lifted_[operand].is_constant()) return true;
  const Instruction step{own.op,      role,  2 * lifted_.size(),
                         k,           own.a, own.b < 0 ? lifted_.size() + k : own.b,
                         own.exponent};
  interpret(&step, &step + 1, slots_.data());
  return tighten(operand, slots_.back());
}

bool Propagation::narrow_operands(int k) {
  const Auxiliary& own = lifted_[k];
  const Traits& rules = traits(own.op);
  if (is_within(implied(k), slots_[k]) && !rules.has_regularity) return true;
  if (own.is_sum()) return solver_.narrow(own.sum.terms, slots_[k] - own.sum.constant, ranges());
  return (!rules.narrows_first || narrow_operand(k, Role::narrow_first)) &&
         (!rules.narrows_second || narrow_operand(k, Role::narrow_second));
}

bool Propagation::backward() {
  for (int k = lifted_.size() - 1; k >= 0; --k) {
    if (lifted_[k].active && !(tighten(k, slots_[k]) && narrow_operands(k))) return false;
  }
  return true;
}

void Propagation::enqueue(int k) {
  if (k >= lifted_.variables && std::exchange(is_queued_[k], 1) == 0) queue_.push_back(k);
}

void Propagation::remember(int k, Range before) {
  if (keeps_trail_) trail_.push_back({k, before, implied(k), seen_[k]});
}

// Rounds a range that has changed, and queues what depends on it if that is worth it.
bool Propagation::notice(int k) {
  if (!tighten(k, slots_[k])) return false;
  const Range now = slots_[k];
  const Range seen = seen_[k];
  const double least = lifted_[k].integer && width(seen) < 50
                           ? 0.5
                           : 0.05 * std::min(width(seen), 1 + mignitude(now));
  if (!(seen.upper - now.upper > least) && !(seen.negated_lower - now.negated_lower > least))
    return true;
  seen_[k] = now;
  enqueue(k);
  for (const algebra::SparseEntry user : lifted_.users[k]) enqueue(user.index);
  work += 5.0 * static_cast<double>(lifted_.users[k].size());
  return true;
}

bool Propagation::revise(int k) {
  const Auxiliary& own = lifted_[k];
  remember(k, slots_[k]);
  const Range value = slots_[lifted_.size() + k] = value_of(k);
  work += 80 + traits(own.op).cost + 12.0 * static_cast<double>(own.sum.terms.size());
  if (!own.active) slots_[k] = value;
  if (!tighten(k, value) || !notice(k)) return false;
  if (!own.active || (is_within(value, slots_[k]) && !traits(own.op).has_regularity)) return true;
  const auto each_operand = [&own](auto visit) {
    for (const algebra::LinearTerm& term : own.sum.terms) visit(term.unknown);
    for (const int operand : {own.a, own.b}) {
      if (operand >= 0) visit(operand);
    }
  };
  before_.clear();
  each_operand([this](int operand) { before_.push_back(slots_[operand]); });
  bool possible = narrow_operands(k);
  work += 100 + 2.0 * traits(own.op).cost + 30.0 * static_cast<double>(before_.size());
  const Range* before = before_.data();
  each_operand([&](int operand) {
    const Range was = *before++;
    if (is_within(was, slots_[operand])) return;
    remember(operand, was);
    possible = possible && notice(operand);
  });
  return possible;
}

bool Propagation::empty_queue(bool possible) {
  const double end = work + 1e4 + 20 * cost_;
  for (std::size_t next = 0; next < queue_.size();
       ++next) {  // NOLINT(modernize-loop-convert): it grows
    possible = possible && (work > end || revise(queue_[next]));
    is_queued_[queue_[next]] = 0;
  }
  queue_.clear();
  return possible;
}

bool Propagation::settle() {
  keeps_trail_ = false;
  trail_.clear();
  seen_.resize(lifted_.size(), entire<double>());
  is_queued_.resize(lifted_.size());
  bool possible = true;
  for (int k = 0; k < lifted_.size() && possible; ++k)
    possible = is_within(seen_[k], slots_[k]) || notice(k);
  work += 8.0 * lifted_.size();
  enqueue(lifted_.objective);
  // After a failure a range may be crossed, and no operation may read it.
  return empty_queue(possible);
}

void Propagation::copy(const Propagation& settled) {
  std::ranges::copy(settled.slots_, slots_.begin());
  seen_ = settled.seen_;
}

bool Propagation::start_within(const Propagation& settled, std::span<const Range> box,
                               Range objective) {
  copy(settled);
  for (int i = 0; i < lifted_.variables; ++i) {
    if (!tighten(i, box[i])) return false;
  }
  return tighten(lifted_.objective, objective) && settle();
}

bool Propagation::assume(int k, Range range) {
  keeps_trail_ = true;
  remember(k, slots_[k]);
  return empty_queue(tighten(k, range) && notice(k));
}

void Propagation::undo(std::size_t mark) {
  for (; trail_.size() > mark; trail_.pop_back()) {
    const Change& last = trail_.back();
    slots_[last.auxiliary] = last.range;
    slots_[lifted_.size() + last.auxiliary] = last.implied;
    seen_[last.auxiliary] = last.seen;
  }
}

}  // namespace kiteopt::detail::relax
