#include "kiteopt/solver/solve.hpp"

#include <optional>

#include "arguments.hpp"
#include "parallel/serve.hpp"
#include "run.hpp"
#include "run/diagnosis.hpp"
#include "run/polish.hpp"
#include "structure/migration.hpp"

namespace kiteopt::detail {
namespace {

std::uint64_t open_checkpoint(std::optional<Checkpoint>& checkpoint, const Job& job,
                              const Setting& setting, const Options& options) {
  const std::uint64_t key =
      key_of(fingerprint(unpack(job.written), Hashing::written), job, setting);
  checkpoint.emplace(options, key, [&](std::uint64_t stored) {
    return migrate_format_1(job, setting, stored, key);
  });
  return key;
}

}  // namespace

Result solve(const Job& job, const Box& box, const Options& options, Limits& limits) {
  Watch watch(options, job.maximize, limits);
  return with_upward_rounding([&] {
    Setting setting = make_setting(job, box, options);
    if (Ranks* const ranks = Ranks::current()) {
      limits.neighbours = ranks->neighbours();
      if (!ranks->is_first()) {
        serve(*ranks, job, watch);
        return Result();
      }
      watch.ranks = ranks;
    }
    setting.limits = limits_within_a_box(*job.layout, limits);
    std::optional<Checkpoint> checkpoint;
    const std::uint64_t key =
        options.checkpoint.empty() ? 0 : open_checkpoint(checkpoint, job, setting, options);
    if (checkpoint) watch.checkpoint = &*checkpoint;
    Run run(job, setting, watch);
    watch.follow([&run] { return run.progress(); });
    if (!options.start.empty()) run.try_start(options.start);
    Result result = run.finish(key);
    if (checkpoint) {
      checkpoint->close();
      result.checkpoint_error = checkpoint->error();
    }
    if (result.status != Status::limit) polish_best_point(run.lead(), setting, result);
    if (!run.unbounded_box.empty()) diagnose(job, setting, run.unbounded_box, result);
    if (job.maximize) result.minimum = -result.minimum;
    result.maximized = job.maximize;
    result.stats.seconds = watch.seconds();
    return result;
  });
}

Result solve(const Job& job, const Box& box, const Options& options) {
  return within_limits(box, options, job.maximize,
                       [&](Limits& limits) { return solve(job, box, options, limits); });
}

}  // namespace kiteopt::detail
