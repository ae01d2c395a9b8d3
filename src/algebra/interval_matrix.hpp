// A dense symmetric matrix of intervals, built from outer products.
#pragma once

#include <vector>

#include "kiteopt/interval/arithmetic.hpp"
#include "kiteopt/kernel/buffer.hpp"

namespace kiteopt::detail::algebra {

struct IntervalEntry {
  int index;
  Intervals<double> value;
};

// No index occurs twice.
using SparseVector = std::vector<IntervalEntry>;

class IntervalMatrix {
 public:
  // All entries are 0.
  explicit IntervalMatrix(int size);

  [[nodiscard]] int size() const { return size_; }
  // For j ≤ i.
  [[nodiscard]] Interval at(int i, int j) const {
    return lane(packs_[start(i) + j / lanes], j % lanes);
  }

  // Adds the lower triangle of weight · u vᵀ.
  void add_product(Intervals<double> weight, const SparseVector& u, const SparseVector& v);

 private:
  using Pack = Intervals<NativeLanes>;
  static constexpr int lanes = width_of<NativeLanes>;

  // Row i has i / lanes + 1 packs. What they hold past the diagonal means nothing.
  static int start(int i) {
    const int full = i / lanes;
    return lanes * full * (full + 1) / 2 + i % lanes * (full + 1);
  }

  int size_;
  Buffer<Pack> packs_;
  Buffer<Pack> dense_;
};

}  // namespace kiteopt::detail::algebra
