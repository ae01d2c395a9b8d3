#include "coordinator/checkpoint/summary.hpp"

#include <utility>

#include <algorithm>

namespace kiteopt::detail::coordinator {

WordBuffer Summary::words() const {
  WordBuffer out;
  out.put(minimum, least_dropped, threshold, std::uint64_t{cells_exhausted ? 1U : 0U}, boxes,
          best_point, width);
  for (const Interval side : best_box) out.put(side);
  return out;
}

Summary Summary::read(WordReader& in, const SearchInput& input) {
  Summary summary{in.interval(), in.real(), in.real(), in.below(2) == 1, in.whole(), in.reals()};
  if (!in.is_done()) summary.width = in.real();
  const std::vector<double>& point = summary.best_point;
  const std::size_t size = summary.minimum.upper() < infinity ? input.sides.size() : 0;
  while (!in.is_done()) summary.best_box.push_back(in.interval());
  const auto holds = [](Interval side, double coordinate) { return side.contains(coordinate); };
  if ((!summary.best_box.empty() && !std::ranges::equal(summary.best_box, point, holds)) ||
      summary.minimum.is_empty() || point.size() != size)
    throw Malformed();
  for (std::size_t i = 0; i < size; ++i) {
    if (!input.sides[i].outer.contains(point[i])) throw Malformed();
  }
  return summary;
}

void keep_result(Checkpoint& checkpoint, std::uint64_t key, const SearchInput& input,
                 const Result& result, std::uint64_t earlier_boxes) {
  const Interval minimum = result.minimum.is_empty() ? Interval(infinity) : result.minimum;
  const Summary summary{.minimum = minimum,
                        .least_dropped = input.goal.is_value_only() ? minimum.lower() : infinity,
                        .threshold = input.tolerance.threshold(minimum.upper()),
                        .cells_exhausted = true,
                        .boxes = earlier_boxes + result.stats.boxes,
                        .best_point = result.best_point,
                        .width = input.tolerance.width,
                        .best_box = result.best_box};
  WordBuffer boxes;
  for (const Minimizer& cluster : result.minimizers) boxes.put_box(minimum.lower(), cluster.box);
  checkpoint.follow(key, [head = summary.words(), boxes = std::move(boxes)](const BlockSink& sink) {
    sink(BlockKind::search, head);
    sink(BlockKind::boxes, boxes);
  });
}

}  // namespace kiteopt::detail::coordinator
