#include "run/phases.hpp"

#include <algorithm>

namespace kiteopt::detail {
namespace {

// Efforts are counted, not timed, so that runs repeat. In vector instructions, about a second for
// narrowing a curve.
constexpr std::int64_t narrowing_cost = 2'000'000'000;
// The evidence, in boxes, that the gap cannot be closed, and that the minimizers are not isolated.
constexpr std::uint64_t most_rounding_limited = 5000;
constexpr std::uint64_t most_near_optimal = 4000;

}  // namespace

void Phases::review(double outside_bound, std::uint64_t earlier_boxes) {
  if (group_.lead().state.phase == Phase::narrowing) {
    over_ = narrowing_ends();
  } else if (closing_ends(outside_bound)) {
    begin_narrowing(earlier_boxes);
  }
}

void Phases::restart() {
  Counts& counts = group_.lead().state.counts;
  counts.rounding_limited = counts.finished = counts.near_optimal = counts.flat = 0;
  over_ = false;
}

bool Phases::closing_ends(double outside_bound) {
  State& known = group_.lead().state;
  if (known.best < input_.tolerance.threshold(best_at_review_)) {
    best_at_review_ = known.best;
    known.counts.rounding_limited /= 2;
  }
  return group_.open_boxes() == 0 || known.counts.rounding_limited > most_rounding_limited ||
         outside_bound >= input_.tolerance.threshold(known.best) ||
         probe_.finds_stall(group_.lead(), input_.tolerance, context_);
}

void Phases::begin_narrowing(std::uint64_t earlier_boxes) {
  over_ = input_.value_only;
  if (over_) return;
  group_.begin_narrowing();
  const std::int64_t affordable = narrowing_cost / (curves_ ? 32 : 1) / group_.box_cost();
  narrowing_end_ =
      5 * (earlier_boxes + group_.lead().state.counts.boxes) +
      static_cast<std::uint64_t>(std::clamp<std::int64_t>(20'000, affordable, 10 * affordable));
}

bool Phases::narrowing_ends() {
  const Counts& counts = group_.lead().state.counts;
  const std::size_t open = group_.open_boxes();
  if (points_) return open == 0 || open + counts.finished + counts.flat > 100'000;
  // Each minimizer that is done earns effort for the next.
  const std::uint64_t earned = 32 * std::min<std::uint64_t>(counts.finished, 100'000);
  // Many isolated minimizers give many nearly optimal boxes too, but only on a curve does the list
  // go on growing.
  if (counts.near_optimal <= most_near_optimal + earned) {
    open_at_evidence_ = 0;
  } else if (open_at_evidence_ == 0) {
    open_at_evidence_ = open;
  }
  const bool spreads = open_at_evidence_ > 0 && 2 * open > 3 * open_at_evidence_;
  return open == 0 || spreads || counts.flat > most_near_optimal + earned ||
         counts.boxes > narrowing_end_ + earned;
}

}  // namespace kiteopt::detail
