#include "run/stall.hpp"

#include <algorithm>
#include <utility>

namespace kiteopt::detail {
namespace {

// A box that was set aside with a bound below the threshold cannot be cut.
double least_set_aside(const Pool& pool, double floor) {
  for (const Record* box : pool.parked()) floor = std::min(floor, box->lower_bound);
  return floor;
}

// Advances the worker on the probe's boxes instead of its own. Only a better best value and the
// count of the work stay. Returns the least lower bound of the boxes that it has set aside.
double advance_aside(Worker& worker, Pool& probe, std::uint64_t boxes) {
  State& state = worker.state;
  const double floor = std::exchange(state.floor, infinity);
  const std::uint64_t rounding_limited = state.counts.rounding_limited;
  std::swap(state.pool, probe);
  worker.advance(boxes);
  std::swap(state.pool, probe);
  state.counts.rounding_limited = rounding_limited;
  return least_set_aside(probe, std::exchange(state.floor, floor));
}

// Up to here a bound holds the gap open about as far as `lower` does.
double near(double lower, double best) {
  return lower == -infinity ? lower : lower + (best - lower) / 16;
}

}  // namespace

bool StallProbe::finds_stall(Worker& worker, const Tolerance& tolerance, SolveContext& context) {
  State& state = worker.state;
  if (state.counts.boxes < next_look_ || state.pool.open().empty()) return false;
  next_look_ = 2 * state.counts.boxes;
  const double lower = std::min(state.floor, state.pool.lower_bound());
  if (lower > near(std::exchange(lower_at_last_look_, lower), state.best)) return false;
  // A finite gap may yet be closed by a better point.
  if (lower > -infinity && state.counts.boxes < 1U << 18U) return false;
  const auto is_stuck = [&](double bound) {
    return bound < tolerance.threshold(state.best) && bound <= near(lower, state.best);
  };
  if (is_stuck(least_set_aside(state.pool, state.floor))) return true;

  Pool probe(state.pool.variables(), state.pool.length());
  probe.reorder(Order::newest_first);
  const auto bound_of = [](const Pool::Entry& entry) { return entry.record->lower_bound; };
  probe.push(probe.copy(*std::ranges::min(state.pool.open(), {}, bound_of).record));
  const std::uint64_t end = state.counts.boxes + state.counts.boxes / 16;
  while (!probe.open().empty() && state.counts.boxes < end && context.allows()) {
    if (is_stuck(advance_aside(worker, probe, 8))) return true;
    probe.cut_off(near(lower, state.best));
  }
  return false;
}

}  // namespace kiteopt::detail
