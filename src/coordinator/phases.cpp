#include "coordinator/phases.hpp"

#include <algorithm>

#include "core/solver/sides.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// Efforts are counted, not timed, so that runs repeat. In vector instructions, about a second for
// narrowing a curve.
constexpr std::int64_t narrowing_cost = 2'000'000'000;
// The evidence, in boxes, that the gap cannot be closed, and that the minimizers are not isolated.
constexpr std::uint64_t most_rounding_limited = 5000;
constexpr std::uint64_t most_near_optimal = 4000;
// No report lists more boxes than this one by one.
constexpr std::uint64_t most_listed = 100'000;
// Overtime without a time limit: about half a minute, and these many bytes of boxes.
constexpr double most_overtime = 4e11;
constexpr std::size_t most_overtime_bytes = 500'000'000;

// Each minimizer that is done earns effort for the next, in boxes.
std::uint64_t earned_by(const Counts& counts) {
  return 32 * std::min(counts.finished, most_listed);
}

}  // namespace

Phases::Phases(WorkerGroup& group, const SearchInput& input, SolveContext& context, bool is_a_fit)
    : group_(group), input_(input), context_(context) {
  if (is_a_fit && has_infinite_side(input)) far_out_probe_.emplace();
}

void Phases::review(double outside_bound, std::uint64_t earlier_boxes) {
  if (group_.lead().state.phase == Phase::narrowing) {
    over_ = narrowing_ends();
  } else if (closing_ends(outside_bound)) {
    // The boxes that are left far out are no fits to list. The search on a finite box lists those.
    over_ = far_out_probe_ && lower_bound(outside_bound) < group_.lead().state.threshold();
    if (!over_) begin_narrowing(earlier_boxes);
  }
}

void Phases::restart() {
  Counts& counts = group_.lead().state.counts;
  counts.rounding_limited = counts.finished = counts.near_optimal = counts.flat = 0;
  over_ = false;
}

bool Phases::closing_ends(double outside_bound) {
  State& known = group_.lead().state;
  if (known.incumbent.value() < input_.tolerance.threshold(best_at_review_)) {
    best_at_review_ = known.incumbent.value();
    known.counts.rounding_limited /= 2;
  }
  return group_.open_boxes() == 0 || known.counts.rounding_limited > most_rounding_limited ||
         outside_bound >= known.threshold() ||
         stall_probe_.finds_stall(group_.lead(), input_.tolerance, context_) ||
         (far_out_probe_ && far_out_probe_->finds_stall(known, group_.box_cost())) ||
         (has_accepted_gap(outside_bound) && !go_on_in_overtime());
}

// Finding the lower bound can take as long as reading all boxes, so this looks ever less often.
bool Phases::has_accepted_gap(double outside_bound) {
  const State& known = group_.lead().state;
  if (is_in_overtime()) return true;
  if (input_.tolerance.accepted <= input_.tolerance.absolute ||
      known.counts.boxes < next_gap_check_)
    return false;
  next_gap_check_ = known.counts.boxes + known.counts.boxes / 8;
  return lower_bound(outside_bound) >= input_.tolerance.accepted_threshold(known.incumbent.value());
}

double Phases::lower_bound(double outside_bound) const {
  return std::max(outside_bound, std::min(group_.lead().state.least_dropped, group_.lower_bound()));
}

double Phases::work() const {
  const State& known = group_.lead().state;
  return static_cast<double>(group_.box_cost()) * static_cast<double>(known.counts.boxes) +
         known.work;
}

// Models of that size mostly have variables that are free to move at the optimum, and the probe for
// those has too few boxes to tell. So their overtime is short.
bool Phases::go_on_in_overtime() {
  context_.overtime += (has_costly_boxes_ ? 50 : 1) * std::max(work() - work_at_review_, 0.0);
  work_at_review_ = work();
  const bool used_up = context_.overtime > most_overtime || group_.bytes() > most_overtime_bytes;
  if (!input_.allows_overtime || (used_up && !context_.has_limit_on_effort()))
    out_of_overtime_ = true;
  return !out_of_overtime_;
}

void Phases::begin_narrowing(std::uint64_t earlier_boxes) {
  over_ = input_.goal.is_value_only();
  if (over_) return;
  group_.begin_narrowing();
  if (has_costly_boxes_) usual_narrowing_work_ = 4 * work() + 2 * narrowing_cost;
  const std::int64_t affordable = narrowing_cost / (curves_ ? 32 : 1) / group_.box_cost();
  usual_narrowing_end_ =
      5 * (earlier_boxes + group_.lead().state.counts.boxes) +
      static_cast<std::uint64_t>(std::clamp<std::int64_t>(20'000, affordable, 10 * affordable));
}

bool Phases::narrowing_ends() {
  const Counts& counts = group_.lead().state.counts;
  const std::size_t open = group_.open_boxes();
  // Every solution of a system is as good as optimal, which is no evidence of anything.
  const bool of_a_system = input_.goal.keeps == Goal::Keeps::solutions;
  if (open == 0 || (!of_a_system && minimizers_spread())) return true;
  // An exact fit closes the gap at once, and leaves all that lies far out to this phase.
  if (far_out_probe_ && far_out_probe_->finds_stall(group_.lead().state, group_.box_cost()))
    return true;
  const bool is_usual = of_a_system ? open + counts.finished + counts.flat <= most_listed
                                    : counts.boxes <= usual_narrowing_end_ + earned_by(counts) &&
                                          work() <= usual_narrowing_work_;
  if (is_usual) return false;
  return curves_ || counts.finished + counts.flat > most_listed ||
         continuum_probe_.finds_continuum(group_.lead(), input_, context_) || !go_on_in_overtime();
}

// Many isolated minimizers give many nearly optimal boxes too, but only on a curve does the list go
// on growing.
bool Phases::minimizers_spread() {
  const Counts& counts = group_.lead().state.counts;
  const std::size_t open = group_.open_boxes();
  const std::uint64_t enough = most_near_optimal + earned_by(counts);
  if (counts.near_optimal <= enough) {
    open_at_evidence_ = 0;
  } else if (open_at_evidence_ == 0) {
    open_at_evidence_ = open;
  }
  return (open_at_evidence_ > 0 && 2 * open > 3 * open_at_evidence_) || counts.flat > enough;
}

}  // namespace kiteopt::detail::coordinator
