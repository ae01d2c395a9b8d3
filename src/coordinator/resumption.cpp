#include "coordinator/stages.hpp"

#include <algorithm>

#include "coordinator/checkpoint/summary.hpp"
#include "core/recycler.hpp"

namespace kiteopt::detail::coordinator {
namespace {

void save_search(const Run& run, const BlockSink& sink) {
  const State& known = run.state();
  const Summary summary{.minimum = run.bounds(),
                        .least_dropped = known.least_dropped,
                        .threshold = known.threshold(),
                        .cells_exhausted = run.cells_exhausted,
                        .boxes = run.earlier_boxes + run.counts().boxes,
                        .best_point = copy_of(known.incumbent.point()),
                        .width = run.input.tolerance.width,
                        .best_box = copy_of(known.incumbent.box())};
  sink(BlockKind::search, summary.words());
  run.group().copy_boxes([&](const WordBuffer& boxes) { sink(BlockKind::boxes, boxes); });
}

// Returns whether the saved boxes are to replace the search box. They are not if the earlier run
// has dropped some that this one needs, to list the minimizers or to close a narrower gap.
bool adopt(Run& run, const Summary& summary) {
  State& known = run.state();
  known.incumbent.offer(summary.minimum.upper(), summary.best_point, summary.best_box);
  run.earlier_boxes = summary.boxes;
  const bool all_there =
      summary.least_dropped == infinity || summary.least_dropped > known.cutoff();
  const bool enough = run.input.goal.is_value_only() &&
                      known.threshold() <= std::max(summary.least_dropped, summary.threshold);
  if (!all_there && !enough) return false;
  run.group().clear();
  known.least_dropped = summary.least_dropped;
  run.raise_bound(summary.minimum.lower());
  // For a narrower gap or narrower boxes, cells may be of use again.
  run.cells_exhausted =
      summary.cells_exhausted && known.threshold() <= summary.threshold &&
      (run.input.goal.is_value_only() || run.input.tolerance.width >= summary.width);
  return true;
}

void resume(Run& run, const Checkpoint& checkpoint) {
  bool adopted = false;
  checkpoint.read(run.key, [&](BlockKind kind, WordReader& in) {
    if (kind == BlockKind::search) {
      adopted = adopt(run, Summary::read(in, run.input));
    } else if (kind == BlockKind::boxes && adopted) {
      run.group().deal_boxes(in);
    }
  });
}

Result search_to_the_end(Run& run) {
  const StructureInfo* const structure = run.prepared.structure;
  if (structure != nullptr && run.input.goal.keeps_only_minimizers())
    return structure->solve(*structure, run);
  run.advance(Run::to_the_end);
  return result_of(run, run.context.reason());
}

}  // namespace

Result search_or_resume(Run& run, std::uint64_t key) {
  run.key = key;
  Checkpoint* const checkpoint = run.context.checkpoint;
  if (checkpoint == nullptr) return search_to_the_end(run);
  resume(run, *checkpoint);
  Result result = [&] {
    const auto saved =
        checkpoint->follow_in_scope(key, [&](const BlockSink& to) { save_search(run, to); });
    return search_to_the_end(run);
  }();
  // A ray leaves no boxes, which would read as a search that has refuted them all. It is soon found
  // again.
  if (result.ray.empty()) keep_result(*checkpoint, key, run.input, result, run.earlier_boxes);
  return result;
}

}  // namespace kiteopt::detail::coordinator
