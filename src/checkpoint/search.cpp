#include "checkpoint/search.hpp"

#include <utility>

namespace kiteopt::detail {

Words Summary::words() const {
  Words out;
  out.put(minimum, floor, goal, std::uint64_t{settled ? 1U : 0U}, boxes, best_point, width);
  return out;
}

Summary Summary::read(WordReader& in, const Setting& setting) {
  Summary summary{in.interval(), in.real(), in.real(), in.below(2) == 1, in.whole(), in.reals()};
  if (!in.is_done()) summary.width = in.real();
  const std::vector<double>& point = summary.best_point;
  const std::size_t size = summary.minimum.upper() < infinity ? setting.sides.size() : 0;
  if (!in.is_done() || summary.minimum.is_empty() || point.size() != size) throw Malformed();
  for (std::size_t i = 0; i < size; ++i) {
    if (!setting.sides[i].outer.contains(point[i])) throw Malformed();
  }
  return summary;
}

std::uint64_t key_of(std::uint64_t fingerprint, bool maximize, std::span<const Side> sides,
                     std::span<const Interval> parameters) {
  std::uint64_t key = mixed(fingerprint, std::uint64_t{maximize ? 1U : 0U});
  key = mixed(key, std::uint64_t{sides.size()});
  for (const Side& side : sides) key = mixed(mixed(key, side.outer), side.inner);
  for (const Interval parameter : parameters) key = mixed(key, parameter);
  return key;
}

std::uint64_t key_of(std::uint64_t fingerprint, const Job& job, const Setting& setting) {
  const auto parameters = static_cast<std::size_t>(job.layout->parameters);
  return key_of(fingerprint, job.maximize, setting.sides,
                std::span(setting.constants).first(parameters));
}

void keep_result(Checkpoint& checkpoint, std::uint64_t key, const Setting& setting,
                 const Result& result, std::uint64_t earlier_boxes) {
  const Interval minimum = result.minimum.is_empty() ? Interval(infinity) : result.minimum;
  const Summary summary{.minimum = minimum,
                        .floor = setting.value_only ? minimum.lower() : infinity,
                        .goal = setting.tolerance.threshold(minimum.upper()),
                        .settled = true,
                        .boxes = earlier_boxes + result.stats.boxes,
                        .best_point = result.best_point,
                        .width = setting.tolerance.width};
  Words boxes;
  for (const Minimizer& cluster : result.minimizers) boxes.put_box(minimum.lower(), cluster.box);
  checkpoint.follow(key, [head = summary.words(), boxes = std::move(boxes)](const BlockSink& sink) {
    sink(BlockKind::search, head);
    sink(BlockKind::boxes, boxes);
  });
}

}  // namespace kiteopt::detail
