// Who gives boxes to whom between two rounds: among threads, and among ranks. No proof rests on it.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace kiteopt::detail::coordinator {

struct Load {
  std::size_t open = 0;
  // The priority of the most urgent box. Lower is more urgent.
  double key = 0;
  // It is short of memory.
  bool full = false;

  [[nodiscard]] bool has_work(double horizon) const { return open > 0 && key <= horizon; }
};

struct Move {
  std::size_t from, to, boxes;
};

// No one is in two moves. Each holder of boxes has about this many threads.
std::vector<Move> plan_moves(std::span<const Load> loads, std::size_t threads);

}  // namespace kiteopt::detail::coordinator
