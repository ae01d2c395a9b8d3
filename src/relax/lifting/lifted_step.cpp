#include "relax/lifting/lifted_step.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "core/limits.hpp"

namespace kiteopt::detail::relax {

std::unique_ptr<LiftedStep> LiftedStep::of(const SearchInput& input, State& state) try {
  const std::shared_ptr<const model::Formulation> formulation =
      input.formulate && std::ssize(input.sides) <= algebra::most_moved ? input.formulate(input)
                                                                        : nullptr;
  Lifted lifted = formulation ? lift(*formulation, input) : Lifted();
  if (lifted.size() > 0) return std::make_unique<LiftedStep>(std::move(lifted), input);
  state.lifting_note = "Lifting is off past " + std::to_string(algebra::most_moved) +
                       " variables and nonlinear terms, or " +
                       std::to_string(model::most_formulated) + " operations.";
  return nullptr;
} catch (const LimitReached& reached) {  // The search sees the limit for itself.
  if (reached.reason == Reason::memory)
    state.lifting_note = "Lifting is off: it needs more than the memory limit.";
  return nullptr;
}

LiftedStep::LiftedStep(Lifted lifted, const SearchInput& input)
    : lifted_(std::move(lifted)),
      input_(input),
      propagation_(lifted_),
      evaluation_(lifted_),
      ranges_(propagation_.ranges()),
      envelopes_(lifted_, propagation_, system_),
      whole_widths_(lifted_.size()),
      point_(lifted_.size()),
      losses_(lifted_.size()),
      misses_(lifted_.size()) {
  std::vector<double> bends(lifted_.size());
  for (int k = lifted_.size() - 1; k >= 0; --k) {
    const Quantity& own = lifted_[k];
    if (own.integer) bends[k] = 1;
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0 && own.active) bends[operand] = 1;
    }
    for (const algebra::LinearTerm& term : own.sum.terms) bends[term.unknown] += bends[k];
    if (k < lifted_.variables && bends[k] > 0) nonlinear_.push_back(k);
  }
}

void LiftedStep::follow(const State& state) {
  if (state.incumbent.value() == favourite_value_ ||
      std::ssize(state.incumbent.point()) != lifted_.variables)
    return;
  favourite_value_ = state.incumbent.value();
  const std::span<Range> values = evaluation_.ranges();
  std::ranges::transform(state.incumbent.point(), values.begin(), exactly<double>);
  evaluation_.evaluate();
  favourite_.resize(values.size());
  std::ranges::transform(values, favourite_.begin(), estimate);
}

bool LiftedStep::propagate() {
  system_.work() += 2 * propagation_.cost();
  return propagation_.pass();
}

void LiftedStep::read_point() {
  for (int k = 0; k < lifted_.size(); ++k) {
    const Quantity& own = lifted_[k];
    point_[k] = own.is_sum() ? estimate(own.sum.constant) : system_.value(k);
    for (const auto& [unknown, factor] : own.sum.terms)
      point_[k] += estimate(factor) * point_[unknown];
  }
}

bool LiftedStep::narrow(std::span<Range> box, Range& objective, const State& state) {
  follow(state);
  system_.work() += 3 * propagation_.cost();
  if (!propagation_.start(box, objective)) return false;
  const Range& value = ranges_[lifted_.objective];
  for (int k = 0; k < lifted_.size(); ++k)
    whole_widths_[k] = std::max(whole_widths_[k], width(ranges_[k]));
  envelopes_.write(favourite_);
  const double goal = state.threshold();
  // Tangents are added while a round closes a good part of the gap.
  constexpr int most_rounds = 20;
  double before = -infinity;
  for (int round = 0;; ++round) {
    if (!system_.minimize()) return false;
    read_point();
    const double reached = point_[lifted_.objective];
    const double gap = goal < infinity ? goal - reached : 1 + std::abs(reached);
    if (round >= most_rounds || value.lower() >= goal || reached - before < 0.15 * gap ||
        !envelopes_.separate(point_))
      break;
    before = reached;
  }
  assign_blame();
  if (!propagate()) return false;
  objective = value;
  std::copy_n(ranges_.begin(), box.size(), box.begin());
  return true;
}

bool LiftedStep::tighten(std::span<Range> box) {
  if (!system_.tighten(nonlinear_) || !propagate()) return false;
  std::copy_n(ranges_.begin(), box.size(), box.begin());
  return true;
}

double LiftedStep::miss() const {
  double sum = 0;
  for (const int k : nonlinear_)
    sum += misses_[k] + (lifted_[k].integer ? std::abs(point_[k] - std::round(point_[k])) : 0);
  return sum;
}

// The width against which that of a quantity counts.
double LiftedStep::whole(int k) const {
  return smallest_normal + std::min(whole_widths_[k], 10 * (1 + mignitude(ranges_[k])));
}

// A sum passes it to its terms by their widths, and an operation to its operands by how much of
// their ranges they still have.
void LiftedStep::pass_blame(int k) {
  const Quantity& own = lifted_[k];
  const auto each_part = [&](auto visit) {
    for (const auto& [unknown, factor] : own.sum.terms)
      visit(unknown, std::min(nan_to_zero(magnitude(factor) * width(ranges_[unknown])), 1e100));
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0 && !lifted_[operand].is_constant())
        visit(operand, std::min(width(ranges_[operand]) / whole(operand), 1e6));
    }
  };
  double total = smallest_normal;
  each_part([&](int /*part*/, double share) { total += share; });
  each_part([&](int part, double share) {
    losses_[part] += losses_[k] * (share / total);
    misses_[part] += misses_[k] * (share / total);
  });
}

void LiftedStep::assign_blame() {
  std::ranges::fill(losses_, 0.0);
  std::ranges::fill(misses_, 0.0);
  for (int row = 0; row < system_.rows(); ++row) {
    if (envelopes_.owner(row) >= 0)
      losses_[envelopes_.owner(row)] += std::abs(system_.multiplier(row));
  }
  std::ranges::transform(point_, evaluation_.ranges().begin(),
                         [](double x) { return exactly(std::abs(x) < 1e150 ? x : 0); });
  for (int k = lifted_.variables; k < lifted_.size(); ++k) {
    if (!lifted_[k].active || lifted_[k].is_sum()) continue;
    const double error =
        smaller(std::abs(estimate(evaluation_.value_of(k)) - point_[k]), width(ranges_[k]));
    losses_[k] = (losses_[k] + system_.reduced_cost(k)) * error;
    misses_[k] = error / whole(k);
  }
  for (int k = lifted_.size() - 1; k >= lifted_.variables; --k) {
    if (misses_[k] > 0) pass_blame(k);
  }
  system_.work() += 2 * propagation_.cost();
}

}  // namespace kiteopt::detail::relax
