#include "parallel/orders.hpp"

#include "checkpoint/fingerprint.hpp"

namespace kiteopt::detail {
namespace {

// Calls `visit` on each number of the counts.
template <class C, class Visit>
void for_each_count(C& counts, Visit visit) {
  for (auto* count : {&counts.boxes, &counts.function, &counts.gradient, &counts.hessian,
                      &counts.max_list, &counts.futile, &counts.finished, &counts.level}) {
    visit(*count);
  }
  for (auto& step : counts.steps) {
    for (auto* count : {&step.boxes, &step.removed, &step.shrunk}) visit(*count);
  }
}

template <class T>
std::uint64_t word(T value) {
  return static_cast<std::uint64_t>(value);
}

}  // namespace

void Report::put(Words& out) const {
  out.put(best, best_point, floor);
  for_each_count(counts, [&](std::uint64_t count) { out.put(count); });
  out.put(word(load.open), load.key, word(load.full), word(boxes), word(reason));
}

Report Report::read(WordReader& in) {
  Report report;
  report.best = in.real();
  report.best_point = in.reals();
  report.floor = in.real();
  for_each_count(report.counts, [&](std::uint64_t& count) { count = in.whole(); });
  report.load = {in.whole(), in.real(), in.whole() != 0};
  report.boxes = in.whole();
  report.reason = static_cast<Reason>(in.whole());
  return report;
}

void Problem::put(Words& out) const {
  const Tolerance& tolerance = setting.tolerance;
  out.put(identity, tolerance.absolute, tolerance.relative, tolerance.width,
          word(setting.value_only), setting.constants, word(setting.sides.size()));
  for (const Side& side : setting.sides) out.put(side.outer, side.inner);
  for (const PackedNode& node : nodes) {
    out.put(word(node.op), word(node.a), word(node.b), word(node.c), node.number, node.lower,
            node.upper);
  }
}

Problem Problem::read(WordReader& in) {
  Problem problem;
  Setting& setting = problem.setting;
  problem.identity = in.whole();
  setting.tolerance = {in.real(), in.real(), in.real()};
  setting.value_only = in.whole() != 0;
  setting.constants.resize(in.whole());
  for (Interval& parameter : setting.constants) parameter = in.interval();
  setting.sides.resize(in.whole());
  for (Side& side : setting.sides) side = {in.interval(), in.interval()};
  const auto node = [&] { return static_cast<NodeId>(in.whole()); };
  while (!in.is_done()) {
    problem.nodes.push_back(
        {static_cast<Op>(in.whole()), node(), node(), node(), in.whole(), in.real(), in.real()});
  }
  return problem;
}

std::uint64_t identity_of(const Job& job) {
  if (job.written.size == 0) return 0;
  const std::uint64_t written = fingerprint(unpack(job.written), Hashing::written);
  return mixed(mixed(mixed(written, word(job.maximize)), word(job.layout->variables)),
               word(job.layout->parameters));
}

}  // namespace kiteopt::detail
