#include "relax/lifting/lifted_program.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/limits.hpp"

namespace kiteopt::detail::relax {
namespace {

Range finite_point(double x) { return exactly(std::abs(x) < 1e150 ? x : 0); }

}  // namespace

std::unique_ptr<LiftedProgram> LiftedProgram::of(const SearchInput& input, State& state) try {
  if (const Lifted* lifted = shared_lifted(input))
    return std::make_unique<LiftedProgram>(*lifted, input);
  state.lifting_note = "Lifting is off past " + std::to_string(model::most_formulated) +
                       " operations on data, or where constraints repeat millions of terms.";
  return nullptr;
} catch (const LimitReached& reached) {  // The search sees the limit for itself.
  if (reached.reason == Reason::memory)
    state.lifting_note = "Lifting is off: it needs more than the memory limit.";
  return nullptr;
}

LiftedProgram::LiftedProgram(const Lifted& lifted, const SearchInput& input)
    : lifted_(lifted),
      propagation_(lifted_),
      evaluation_(lifted_),
      ranges_(propagation_.ranges()),
      envelopes_(lifted_, propagation_, system_),
      widest_(lifted_.size()),
      point_(lifted_.size()),
      weighted_violations_(lifted_.size()),
      relative_violations_(lifted_.size()) {
  if (lifted.is_large)
    system_.make_sparse(input.limits, std::min(100 * input.tolerance.equality.nearest, 1e-7));
  std::vector<double> nonlinear_uses(lifted_.size());
  for (int k = lifted_.size() - 1; k >= 0; --k) {
    const Auxiliary& own = lifted_[k];
    if (own.integer && own.is_wanted()) nonlinear_uses[k] = 1;
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0 && own.active) nonlinear_uses[operand] = 1;
    }
    for (const algebra::LinearTerm& term : own.sum.terms)
      nonlinear_uses[term.unknown] += nonlinear_uses[k];
    if (k < lifted_.variables && nonlinear_uses[k] > 0) nonlinear_.push_back(k);
  }
}

std::span<const double> LiftedProgram::update_incumbent(const State& state) {
  if (state.incumbent.value() == incumbent_value_ ||
      std::ssize(state.incumbent.point()) != lifted_.variables)
    return at_incumbent_;
  incumbent_value_ = state.incumbent.value();
  const std::span<Range> values = evaluation_.ranges();
  std::ranges::transform(state.incumbent.point(), values.begin(),
                         [](double x) { return exactly(x); });
  evaluation_.evaluate();
  at_incumbent_.resize(values.size());
  std::ranges::transform(values, at_incumbent_.begin(), estimate);
  return at_incumbent_;
}

bool LiftedProgram::propagate() {
  if (lifted_.is_large) return propagation_.settle();
  system_.work() += 2 * propagation_.cost();
  return propagation_.pass();
}

void LiftedProgram::read_point() {
  for (int k = 0; k < lifted_.size(); ++k) {
    const Auxiliary& own = lifted_[k];
    point_[k] = own.is_sum() ? estimate(own.sum.constant) : system_.value(k);
    for (const auto& [unknown, factor] : own.sum.terms)
      point_[k] += estimate(factor) * point_[unknown];
    if (k < lifted_.variables || own.is_sum() || own.is_wanted()) continue;
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0) evaluation_.ranges()[operand] = finite_point(point_[operand]);
    }
    point_[k] = estimate(evaluation_.value_of(k));
  }
  if (const Lifted::Substitution& own = lifted_.substitution; own.row >= 0)
    point_[own.variable] -= std::exchange(point_[own.row], 0) / own.factor;
  if (lifted_.is_large) system_.work() += 0.3 * propagation_.cost();
}

bool LiftedProgram::minimize() {
  if (!system_.minimize()) return false;
  read_point();
  return true;
}

bool LiftedProgram::narrow(std::span<Range> box, Range& objective, const State& state) {
  assert_upward_rounding();
  update_incumbent(state);
  system_.work() += 3 * propagation_.cost();
  if (!propagation_.start(box, objective)) return false;
  const Range& value = ranges_[lifted_.objective];
  for (int k = 0; k < lifted_.size(); ++k) widest_[k] = std::max(widest_[k], width(ranges_[k]));
  envelopes_.write(at_incumbent_);
  const double goal = state.threshold();
  // Separation rounds go on while each closes a good part of the gap.
  constexpr int most_rounds = 20;
  double before = -infinity;
  for (int round = 0;; ++round) {
    if (!minimize()) return false;
    const double reached = point_[lifted_.objective];
    const double gap = goal < infinity ? goal - reached : 1 + std::abs(reached);
    if (round >= most_rounds || value.lower() >= goal || reached - before < 0.3 * gap ||
        !envelopes_.separate(point_))
      break;
    before = reached;
  }
  measure_violations();
  if (!propagate()) return false;
  objective = value;
  std::copy_n(ranges_.begin(), box.size(), box.begin());
  return true;
}

bool LiftedProgram::tighten(std::span<Range> box, double most_work) {
  std::vector<int> violated;
  for (const int k : lifted_.is_large ? std::span(nonlinear_) : std::span<int>()) {
    if (relative_violations_[k] > 1e-6 && !(lifted_[k].integer && width(ranges_[k]) <= 1))
      violated.push_back(k);
  }
  if (lifted_.is_large && violated.empty()) return true;
  if (!system_.tighten(lifted_.is_large ? violated : nonlinear_, most_work) || !propagate())
    return false;
  std::copy_n(ranges_.begin(), box.size(), box.begin());
  return true;
}

double LiftedProgram::infeasibility() const {
  double sum = 0;
  for (const int k : nonlinear_)
    sum += relative_violations_[k] +
           (lifted_[k].integer ? std::abs(point_[k] - std::round(point_[k])) : 0);
  return sum;
}

// The width that errors in this auxiliary are measured against.
double LiftedProgram::reference_width(int k) const {
  return smallest_normal + std::min(widest_[k], 10 * (1 + mignitude(ranges_[k])));
}

// Violations go down to the original variables. A sum shares them out by the widths of its terms,
// and an operation by the relative widths of its operands.
void LiftedProgram::distribute_violation(int k) {
  const Auxiliary& own = lifted_[k];
  const auto each_part = [&](auto visit) {
    for (const auto& [unknown, factor] : own.sum.terms)
      visit(unknown, std::min(nan_to_zero(magnitude(factor) * width(ranges_[unknown])), 1e100));
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0 && !lifted_[operand].is_constant())
        visit(operand, std::min(width(ranges_[operand]) / reference_width(operand), 1e6));
    }
  };
  double total = smallest_normal;
  each_part([&](int /*part*/, double share) { total += share; });
  each_part([&](int part, double share) {
    weighted_violations_[part] += weighted_violations_[k] * (share / total);
    relative_violations_[part] += relative_violations_[k] * (share / total);
  });
}

void LiftedProgram::measure_violations() {
  std::ranges::fill(weighted_violations_, 0.0);
  std::ranges::fill(relative_violations_, 0.0);
  for (int row = 0; row < system_.rows(); ++row) {
    if (envelopes_.owner(row) >= 0)
      weighted_violations_[envelopes_.owner(row)] += std::abs(system_.multiplier(row));
  }
  std::ranges::transform(point_, evaluation_.ranges().begin(), finite_point);
  for (int k = lifted_.variables; k < lifted_.size(); ++k) {
    if (!lifted_[k].active || lifted_[k].is_sum()) continue;
    const double shortfall = estimate(evaluation_.value_of(k)) - point_[k];
    const double error =
        lifted_[k].needs_rows(shortfall) ? smaller(std::abs(shortfall), width(ranges_[k])) : 0;
    weighted_violations_[k] = (weighted_violations_[k] + system_.reduced_cost(k)) * error;
    relative_violations_[k] = error / reference_width(k);
  }
  for (int k = lifted_.size() - 1; k >= lifted_.variables; --k) {
    if (relative_violations_[k] > 0) distribute_violation(k);
  }
  system_.work() += 2 * propagation_.cost();
}

}  // namespace kiteopt::detail::relax
