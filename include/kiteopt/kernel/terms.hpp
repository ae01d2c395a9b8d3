// A small function on many boxes: what the structured methods ask of a kernel.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "kiteopt/kernel/machine.hpp"

namespace kiteopt::detail {

// For each box, `variables` sides and centres come in. Out go three intervals and the gradient: the
// levels on the box and at the centre as the ends of one, the range, and the value at the centre.
struct TermBatch {
  std::span<const Interval> constants;
  std::size_t boxes;
  const Interval* sides;
  const double* centres;
  Interval* results;
};

using TermKernel = void (*)(const TermBatch& batch);

template <LaneType V, Code C>
void evaluate_terms(const C& code, const TermBatch& batch) {
  Machine<C, Intervals<V>> machine(code, batch.constants);
  Intervals<V>* const inputs = machine.inputs();
  const auto n = static_cast<std::size_t>(code.layout().variables);
  constexpr auto lanes = static_cast<std::size_t>(width_of<V>);
  for (std::size_t first = 0; first < batch.boxes; first += lanes) {
    // The lanes past the end repeat the last box.
    const auto for_each_lane = [&](auto visit) {
      for (int k = 0; k < width_of<V>; ++k) {
        visit(k, std::min(first + static_cast<std::size_t>(k), batch.boxes - 1));
      }
    };
    for (std::size_t i = 0; i < n; ++i) {
      V centre{};
      for_each_lane(
          [&](int k, std::size_t box) { set_lane(centre, k, batch.centres[box * n + i]); });
      inputs[i] = exactly(centre);
    }
    const auto at_centre = machine.template run<Tape::value>();
    const V centre_level = at_centre.level();
    const Intervals<V> centre_value = at_centre.value();
    for (std::size_t i = 0; i < n; ++i) {
      for_each_lane(
          [&](int k, std::size_t box) { set_lane(inputs[i], k, batch.sides[box * n + i]); });
    }
    const auto on_box = machine.template run<Tape::gradient>();
    for_each_lane([&](int k, std::size_t box) {
      Interval* const out = batch.results + box * (n + 3);
      out[0] = {lane(on_box.level(), k), lane(centre_level, k)};
      out[1] = lane(on_box.value(), k);
      out[2] = lane(centre_value, k);
      for (std::size_t i = 0; i < n; ++i)
        out[3 + i] = lane(on_box.gradient(static_cast<int>(i)), k);
    });
  }
}

}  // namespace kiteopt::detail
