// A sort in which equals keep their order. Clang warns inside the stable sort of libstdc++ 12.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

namespace kiteopt::detail {

template <class T, class Allocator, class Key, class Less = std::less<>>
void sort_stably(std::vector<T, Allocator>& items, Key key, Less less = {}) {
  if (std::ranges::is_sorted(items, less, key)) return;
  std::vector<std::size_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
    return a < b ? !less(std::invoke(key, items[b]), std::invoke(key, items[a]))
                 : less(std::invoke(key, items[a]), std::invoke(key, items[b]));
  });
  std::vector<T, Allocator> sorted;
  sorted.reserve(items.size());
  for (const std::size_t k : order) sorted.push_back(std::move(items[k]));
  items = std::move(sorted);
}

}  // namespace kiteopt::detail
