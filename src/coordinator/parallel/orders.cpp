#include "coordinator/parallel/orders.hpp"

#include "coordinator/checkpoint/fingerprint.hpp"
#include "coordinator/parallel/worker_group.hpp"

namespace kiteopt::detail::coordinator {
namespace {

template <class T>
std::uint64_t word(T value) {
  return static_cast<std::uint64_t>(value);
}

}  // namespace

void Report::put(WordBuffer& out) const {
  out.put(best, best_point, least_dropped);
  for_each_count([&](std::uint64_t count) { out.put(count); }, counts);
  out.put(word(load.open), load.key, word(load.full), word(boxes), word(reason));
}

Report Report::read(WordReader& in) {
  Report report;
  report.best = in.real();
  report.best_point = in.reals();
  report.least_dropped = in.real();
  for_each_count([&](std::uint64_t& count) { count = in.whole(); }, report.counts);
  report.load = {in.whole(), in.real(), in.whole() != 0};
  report.boxes = in.whole();
  report.reason = static_cast<Reason>(in.whole());
  return report;
}

void Assignment::put(WordBuffer& out) const {
  const Tolerance& tolerance = input.tolerance;
  out.put(identity, tolerance.absolute, tolerance.relative, tolerance.width,
          tolerance.equality.nearest, tolerance.equality.range, tolerance.inequality.nearest,
          tolerance.inequality.range, word(tolerance.scales_widths), word(input.goal.keeps),
          input.goal.level, std::span<const Interval>(input.constants), word(input.sides.size()));
  for (const Side& side : input.sides) out.put(side.outer, side.inner, side.scale);
  out.put(word(input.exact_sides.size()));
  for (const ExactSide& side : input.exact_sides) {
    for (const std::uint64_t each : words_of(side)) out.put(each);
  }
  out.put(word(data.rows), word(data.width));
  for (const Interval cell : data.cells) out.put(cell);
  for (const PackedNode& node : nodes) {
    out.put(word(node.op), word(node.a), word(node.b), word(node.c), node.number, node.lower,
            node.upper);
  }
}

Assignment Assignment::read(WordReader& in) {
  Assignment assignment;
  SearchInput& input = assignment.input;
  assignment.identity = in.whole();
  input.tolerance = {in.real(), in.real(), in.real(), in.real()};
  input.tolerance.equality.range = in.interval();
  input.tolerance.inequality = in.real();
  input.tolerance.inequality.range = in.interval();
  input.tolerance.scales_widths = in.whole() != 0;
  input.goal = {static_cast<Goal::Keeps>(in.whole()), in.real()};
  input.constants.resize(in.whole());
  for (Interval& parameter : input.constants) parameter = in.interval();
  input.sides.resize(in.whole());
  for (Side& side : input.sides) side = {in.interval(), in.interval(), in.real()};
  const auto exact = [&] {
    return Exact{static_cast<std::int64_t>(in.whole()), static_cast<std::int64_t>(in.whole()),
                 static_cast<int>(in.whole())};
  };
  input.exact_sides.resize(in.whole());
  for (ExactSide& side : input.exact_sides) side = {exact(), exact()};
  DataRows& data = assignment.data;
  data.rows = in.whole();
  data.width = in.whole();
  data.cells.resize(data.rows * data.width);
  for (Interval& cell : data.cells) cell = in.interval();
  const auto node = [&] { return static_cast<NodeId>(in.whole()); };
  while (!in.is_done()) {
    assignment.nodes.push_back(
        {static_cast<Op>(in.whole()), node(), node(), node(), in.whole(), in.real(), in.real()});
  }
  return assignment;
}

std::uint64_t identity_of(const PreparedModel& prepared) {
  if (prepared.written.size == 0) return 0;
  const std::uint64_t written = fingerprint(unpack(prepared.written), Hashing::written);
  return mixed(
      mixed(mixed(written, word(prepared.written.maximize)), word(prepared.layout->variables)),
      word(prepared.layout->parameters));
}

}  // namespace kiteopt::detail::coordinator
