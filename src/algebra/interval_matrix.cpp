#include "algebra/interval_matrix.hpp"

#include <algorithm>

namespace kiteopt::detail::algebra {

IntervalMatrix::IntervalMatrix(int size)
    : size_(size), packs_(start(size)), dense_(size / lanes + 1) {
  std::fill_n(packs_.data(), start(size), Pack{});
}

void IntervalMatrix::add_product(Intervals<double> weight, const SparseVector& u,
                                 const SparseVector& v) {
  assert_upward_rounding();
  if (u.size() * v.size() >= checked_length) check_limits();
  if (u.size() < 4 || 4 * lanes * std::ssize(v) < size_) {
    for (const auto& [i, factor] : u) {
      const Intervals<double> scaled = weight * factor;
      for (const auto& [j, other] : v) {
        if (j > i) continue;
        const Intervals<double> sum = broadcast<double>(at(i, j)) + scaled * other;
        set_lane(packs_[start(i) + j / lanes], j % lanes, lane(sum, 0));
      }
    }
    return;
  }
  std::fill_n(dense_.data(), size_ / lanes + 1, Pack{});
  int first = size_;
  for (const auto& [j, other] : v) {
    set_lane(dense_[j / lanes], j % lanes, lane(other, 0));
    first = std::min(first, j / lanes);
  }
  for (const auto& [i, factor] : u) {
    const Pack scaled = broadcast<NativeLanes>(lane(weight * factor, 0));
    Pack* const row = &packs_[start(i)];
    for (int k = first; k <= i / lanes; ++k) row[k] = row[k] + scaled * dense_[k];
  }
}

}  // namespace kiteopt::detail::algebra
