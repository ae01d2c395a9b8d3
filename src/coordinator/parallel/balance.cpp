#include "coordinator/parallel/balance.hpp"

#include <algorithm>
#include <numeric>

namespace kiteopt::detail::coordinator {

std::vector<Move> plan_moves(std::span<const Load> loads, std::size_t threads) {
  // Fewer boxes would leave lanes empty, and more would take long to move.
  constexpr std::size_t fewest = 4;
  const std::size_t most_for_size = 256 * threads;
  const std::size_t most_for_priority = 32 * threads;

  std::vector<Move> moves;
  std::vector<std::size_t> order(loads.size());
  std::iota(order.begin(), order.end(), 0);
  std::span<std::size_t> rest = order;
  const auto move_from_first_to_last = [&](std::size_t boxes) {
    if (boxes >= fewest) moves.push_back({rest.front(), rest.back(), boxes});
    rest = rest.subspan(1, rest.size() - 2);
  };

  std::ranges::sort(rest, std::greater(), [&](std::size_t k) { return loads[k].open; });
  while (rest.size() > 1 && loads[rest.front()].open >= 2 * (loads[rest.back()].open + fewest)) {
    const Load& poor = loads[rest.back()];
    const std::size_t even = (loads[rest.front()].open - poor.open) / 2;
    move_from_first_to_last(poor.full && poor.open > 0 ? 0 : std::min(even, most_for_size));
  }

  // All should work near the lowest bound, as one search would.
  const auto full = std::ranges::remove_if(rest, [&](std::size_t k) { return loads[k].full; });
  rest = rest.first(rest.size() - full.size());
  std::ranges::sort(rest, {}, [&](std::size_t k) { return loads[k].key; });
  while (rest.size() > 1 && loads[rest.front()].key < loads[rest.back()].key)
    move_from_first_to_last(std::min(loads[rest.front()].open / 8, most_for_priority));
  return moves;
}

}  // namespace kiteopt::detail::coordinator
