#include "kiteopt/solver/solve.hpp"

#include <array>
#include <optional>

#include "coordinator/attempt.hpp"
#include "coordinator/checkpoint/keys.hpp"
#include "coordinator/checkpoint/migration.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/bench/capture.hpp"

namespace kiteopt::detail {
namespace {

// What is proved with exact sides, or for a decimal tolerance, is not true of every problem with
// the same doubles, so they go into the key. A file that was begun without them goes on without.
std::uint64_t open_checkpoint(std::optional<coordinator::Checkpoint>& checkpoint,
                              const PreparedModel& prepared, SearchInput& input,
                              const Options& options) {
  const std::uint64_t plain = coordinator::key_of(
      coordinator::fingerprint(unpack(prepared.written), coordinator::Hashing::written), prepared,
      input);
  std::uint64_t with_sides = plain;
  for (const ExactSide& side : input.exact_sides) {
    for (const std::uint64_t word : words_of(side))
      with_sides = coordinator::mixed(with_sides, word);
  }
  ConstraintTolerance& equality = input.tolerance.equality;
  std::uint64_t key = with_sides;
  if (!is_point(equality.range)) {
    key = coordinator::mixed(key, equality.range);
    for (const std::uint64_t word : words_of({equality.exact, {}}))
      key = coordinator::mixed(key, word);
  }
  checkpoint.emplace(options, key, std::array{plain, with_sides}, [&](std::uint64_t stored) {
    return coordinator::migrate_format_1(prepared, input, stored, key);
  });
  if (checkpoint->key() == plain) input.exact_sides.clear();
  if (checkpoint->key() != key && !is_point(equality.range)) {
    equality = equality.nearest;
    input.constants =
        bind_constants(*prepared.layout, prepared.tables, options.parameters, options.data,
                       equality.range, input.tolerance.inequality.range);
  }
  return checkpoint->key();
}

}  // namespace

Result solve(const PreparedModel& prepared, const Box& box, const Options& options,
             Limits& limits) {
  if (bench::capture != nullptr) bench::capture(prepared.written, box, options);
  coordinator::SolveContext context(options, prepared.written.maximize, limits);
  return with_upward_rounding([&] {
    SearchInput input =
        coordinator::make_input(prepared, box, options, coordinator::first_tolerance);
    coordinator::Ranks* const ranks = coordinator::Ranks::current();
    if (ranks != nullptr) {
      limits.neighbours = ranks->neighbours();
      if (!ranks->is_first()) {
        coordinator::serve(*ranks, prepared, context);
        return Result();
      }
    }
    input.limits = limits_within_a_box(*prepared.layout, input.constants, limits);
    const Interval written_tolerance = input.tolerance.equality.range;
    std::optional<coordinator::Checkpoint> checkpoint;
    const std::uint64_t key =
        options.checkpoint.empty() ? 0 : open_checkpoint(checkpoint, prepared, input, options);
    if (checkpoint) context.checkpoint = &*checkpoint;
    const bool rounded_tolerance =
        is_point(input.tolerance.equality.range) && !is_point(written_tolerance);
    const coordinator::Setting setting{prepared, box, options, context, ranks};
    if (options.feasibility_tol == Options::automatic && !input.tolerance.inequality.is_zero())
      return coordinator::solve_with_least_tolerance(setting, input, key);
    coordinator::Attempt attempt(setting, input);
    Result result = attempt.search(key);
    if (rounded_tolerance) {
      result.notes.emplace_back(
          "The checkpoint was begun for the double nearest to the equations' tolerance, so the "
          "result is proved for that double.");
    }
    attempt.complete(result);
    return result;
  });
}

Result solve(const PreparedModel& prepared, const Box& box, const Options& options) {
  return within_limits(box, options, prepared.written.maximize,
                       [&](Limits& limits) { return solve(prepared, box, options, limits); });
}

}  // namespace kiteopt::detail
