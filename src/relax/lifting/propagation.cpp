#include "relax/lifting/propagation.hpp"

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
  slots_[k] = lifted_[k].integer ? operations::IfInteger::integers_in(range) : range;
  return !is_crossed(slots_[k]);
}

bool Propagation::start(std::span<const Range> box, Range objective) {
  for (int k = 0; k < lifted_.size(); ++k) {
    slots_[k] = k < lifted_.variables ? intersect(box[k], lifted_[k].allowed) : lifted_[k].allowed;
    if (is_crossed(slots_[k])) return false;
  }
  slots_[lifted_.objective] = objective;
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

bool Propagation::backward() {
  for (int k = lifted_.size() - 1; k >= 0; --k) {
    const Auxiliary& own = lifted_[k];
    if (!own.active) continue;
    if (!tighten(k, slots_[k])) return false;
    const Traits& rules = traits(own.op);
    const bool is_tightened =
        slots_[k].upper < implied(k).upper || slots_[k].negated_lower < implied(k).negated_lower;
    if (!is_tightened && !rules.has_regularity) continue;
    const bool possible =
        own.is_sum() ? solver_.narrow(own.sum.terms, slots_[k] - own.sum.constant, ranges())
                     : (!rules.narrows_first || narrow_operand(k, Role::narrow_first)) &&
                           (!rules.narrows_second || narrow_operand(k, Role::narrow_second));
    if (!possible) return false;
  }
  return true;
}

}  // namespace kiteopt::detail::relax
