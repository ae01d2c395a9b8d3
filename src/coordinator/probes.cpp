#include "coordinator/probes.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "core/solver/aside.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// Up to here a bound holds the gap open about as far as `lower` does.
double near(double lower, double best) {
  return lower == -infinity ? lower : lower + (best - lower) / 16;
}

using Sides = std::vector<Interval>;

// The first box within these that narrowing leaves as it is. Nothing if all are refuted, or if the
// worker's count of boxes reaches `end` before that.
std::optional<Sides> dive(Worker& worker, const std::vector<Sides>& boxes, std::uint64_t end,
                          SolveContext& context) {
  const State& state = worker.state;
  Pool probe(state.pool.variables(), state.pool.length());
  probe.reorder(Order::newest_first);
  for (const Sides& box : boxes) probe.push(-infinity, box);
  while (!probe.open().empty() && state.counts.boxes < end && context.allows()) {
    advance_aside(worker, probe, 8);
    if (probe.parked().empty()) continue;
    const Interval* const sides = probe.parked().front()->sides();
    return Sides(sides, sides + probe.variables());
  }
  return std::nullopt;
}

// Far larger than the cluster of boxes around an isolated minimizer, and far smaller than the usual
// distance between two. It ends where the search box does.
Sides cube_around(const Sides& box, const SearchInput& input) {
  Sides cube;
  for (int i = 0; i < std::ssize(box); ++i) {
    const Interval outer = input.sides[i].outer;
    const double size = std::min(std::max(-box[i].lower(), box[i].upper()), largest);
    const double unit = std::max({input.width(i), 0x1p-40 * size, 0x1p-40 * input.sides[i].scale});
    const double radius = std::min(512 * unit, std::max(outer.width() / 16, 8 * unit));
    cube.emplace_back(std::max(box[i].lower() - radius, outer.lower()),
                      std::min(box[i].upper() + radius, outer.upper()));
  }
  return cube;
}

// Those that are not on the boundary of the search box.
std::vector<Sides> faces_of(const Sides& cube, const SearchInput& input) {
  std::vector<Sides> faces;
  for (std::size_t i = 0; i < cube.size(); ++i) {
    const Interval inner = input.sides[i].inner;
    for (const double end : {cube[i].lower(), cube[i].upper()}) {
      if (inner.lower() < end && end < inner.upper()) faces.emplace_back(cube)[i] = end;
    }
  }
  return faces;
}

}  // namespace

bool ContinuumProbe::finds_continuum(Worker& worker, const SearchInput& input,
                                     SolveContext& context) {
  // The faces of a cube take memory in proportion to the square of this.
  constexpr std::size_t most_variables = 1000;
  constexpr std::uint64_t dives = 8;
  const State& state = worker.state;
  const std::uint64_t boxes = state.counts.boxes;
  if (boxes < next_look_ || input.sides.size() > most_variables) return false;
  next_look_ = 2 * boxes;
  const auto is_continuum_in = [&](const Sides& region, std::uint64_t budget) {
    const std::optional<Sides> found = dive(worker, {region}, state.counts.boxes + budget, context);
    if (!found) return false;
    // Narrowing leaves a box wide only where f is constant along a side.
    for (int i = 0; i < std::ssize(region); ++i) {
      if ((*found)[i].width() > 8 * input.width(i) + 0x1p-40 * std::abs((*found)[i].upper()))
        return true;
    }
    const std::vector<Sides> faces = faces_of(cube_around(*found, input), input);
    return dive(worker, faces, state.counts.boxes + boxes / 16, context).has_value();
  };
  const Sides best(state.incumbent.point().begin(), state.incumbent.point().end());
  if (!best.empty() && is_continuum_in(cube_around(best, input), boxes / 16)) return true;
  const std::uint64_t end = state.counts.boxes + boxes / 16;
  for (std::uint64_t k = 1;
       state.counts.boxes < end && !state.pool.open().empty() && context.reason() == Reason::none;
       ++k) {
    const std::span<const Pool::Entry> open = state.pool.open();
    const Interval* const sides = open[(boxes + k) * 2'654'435'761U % open.size()].record->sides();
    if (is_continuum_in({sides, sides + input.sides.size()}, 1 + boxes / 16 / dives)) return true;
  }
  return false;
}

bool FarOutProbe::finds_stall(const State& state, std::int64_t box_cost) {
  // Enough for many local searches.
  constexpr std::uint64_t least_boxes = 1000;
  constexpr double far = 0x1p20;
  const std::span<const double> best = state.incumbent.point();
  const double effort = state.effort(box_cost);
  if (effort < next_look_ || state.counts.boxes < least_boxes || best.empty()) return false;
  next_look_ = 2 * effort;
  const double lower = std::min(state.least_dropped, state.pool.lower_bound());
  const double before = std::exchange(lower_at_last_look_, lower);
  const double value = state.incumbent.value();
  if (before == infinity || lower > near(before, value)) return false;
  return std::ranges::any_of(state.pool.open(), [&](const Pool::Entry& entry) {
    if (entry.record->lower_bound > near(lower, value)) return false;
    for (std::size_t i = 0; i < best.size(); ++i) {
      const double reach = far * (1 + std::abs(best[i]));
      if (!is_bounded(state.input.sides[i].outer) &&
          !Interval(-reach, reach).contains(entry.record->sides()[i]))
        return true;
    }
    return false;
  });
}

bool StallProbe::finds_stall(Worker& worker, const Tolerance& tolerance, SolveContext& context) {
  State& state = worker.state;
  if (state.counts.boxes < next_look_ || state.pool.open().empty()) return false;
  next_look_ = 2 * state.counts.boxes;
  const double lower = std::min(state.least_dropped, state.pool.lower_bound());
  if (lower > near(std::exchange(lower_at_last_look_, lower), state.incumbent.value()))
    return false;
  // A finite gap may yet be closed by a better point.
  if (lower > -infinity && state.counts.boxes < 1U << 18U) return false;
  const auto is_stuck = [&](double bound) {
    return bound < tolerance.threshold(state.incumbent.value()) &&
           bound <= near(lower, state.incumbent.value());
  };
  if (is_stuck(least_set_aside(state.pool, state.least_dropped))) return true;

  Pool probe(state.pool.variables(), state.pool.length());
  probe.reorder(Order::newest_first);
  const auto bound_of = [](const Pool::Entry& entry) { return entry.record->lower_bound; };
  probe.push(probe.copy(*std::ranges::min(state.pool.open(), {}, bound_of).record));
  const std::uint64_t end = state.counts.boxes + state.counts.boxes / 16;
  while (!probe.open().empty() && state.counts.boxes < end && context.allows()) {
    if (is_stuck(advance_aside(worker, probe, 8))) return true;
    probe.cut_off(near(lower, state.incumbent.value()));
  }
  return false;
}

}  // namespace kiteopt::detail::coordinator
