#include "core/solver/aside.hpp"

#include <algorithm>
#include <utility>

namespace kiteopt::detail {

double least_set_aside(const Pool& pool, double least_dropped) {
  for (const StoredBox* box : pool.parked())
    least_dropped = std::min(least_dropped, box->lower_bound);
  return least_dropped;
}

double advance_aside(Worker& worker, Pool& probe, std::uint64_t boxes) {
  State& state = worker.state;
  const double least_dropped = std::exchange(state.least_dropped, infinity);
  const Counts before = state.counts;
  std::swap(state.pool, probe);
  worker.advance(boxes);
  std::swap(state.pool, probe);
  state.counts.rounding_limited = before.rounding_limited;
  state.counts.finished = before.finished;
  state.counts.near_optimal = before.near_optimal;
  state.counts.flat = before.flat;
  return least_set_aside(probe, std::exchange(state.least_dropped, least_dropped));
}

}  // namespace kiteopt::detail
