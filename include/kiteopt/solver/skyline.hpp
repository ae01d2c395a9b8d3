// The lower triangle of a symmetric matrix in skyline storage, which is the Hessian's layout: each
// row begins at its first nonzero. The factors of ldlt.hpp fill in nothing outside it.
#pragma once

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/ldlt.hpp"

namespace kiteopt::detail {

template <class T>
class SkylineMatrix {
 public:
  SkylineMatrix(const int* row_end, int entries) : row_end_(row_end), entries_(entries) {}

  // The first column of row i that may not be zero.
  [[nodiscard]] KITEOPT_INLINE int first(int i) const {
    return i == 0 ? 0 : i + 1 - (row_end_[i] - row_end_[i - 1]);
  }

  // row(i)[j] is the entry (i, j), for j from first(i) to i. Each row has an entry, so this pointer
  // is within the array.
  KITEOPT_INLINE T* row(int i) { return entries_.data() + (row_end_[i] - 1 - i); }
  [[nodiscard]] KITEOPT_INLINE const T* row(int i) const { return &entries_[row_end_[i] - 1 - i]; }

  // Any entry.
  [[nodiscard]] KITEOPT_INLINE T at(int i, int j) const {
    const int high = i < j ? j : i;
    const int low = i < j ? i : j;
    return low < first(high) ? T{} : row(high)[low];
  }

  template <Tape tape>
  KITEOPT_INLINE void assign(const Outputs<tape, T>& outputs, int entries) {
    for (int k = 0; k < entries; ++k) entries_[k] = outputs.hessian(k);
  }

 private:
  const int* row_end_;
  Buffer<T> entries_;
};

// About how many products a factorization takes.
inline std::int64_t factoring_work(const Layout& layout) {
  const std::int64_t entries = layout.hessian_entries();
  return layout.variables == 0 ? 0
                               : entries * (entries + 2 * layout.variables) / layout.variables / 2;
}

}  // namespace kiteopt::detail
