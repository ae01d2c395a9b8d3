// Interval Gaussian elimination on the rows of a square, banded LinearEnclosure.
//
// Each operation encloses that of the real elimination, for every choice of the coefficients and
// the targets. So if no pivot holds 0, the result holds every solution. It needs no preconditioner
// where the diagonal dominates, as for a discretized boundary value problem. For an M-matrix it
// then loses next to nothing however wide the box is (Barth and Nuding 1974), in time that is
// linear in the size.
#pragma once

#include "kiteopt/solver/system/linear_enclosure.hpp"

namespace kiteopt::detail {

template <class B>
class BandElimination {
  using I = typename B::I;
  using M = typename B::M;

 public:
  // The rows must outlive it.
  explicit BandElimination(LinearEnclosure<B>& rows)
      : rows_(rows),
        n_(rows.rows()),
        reach_(reach_of(rows)),
        band_(is_usable() ? n_ * (2 * reach_ + 1) : 0),
        targets_(is_usable() ? n_ : 0) {}

  [[nodiscard]] bool is_usable() const {
    return n_ == rows_.table.variables() && 4 * reach_ <= n_ && reach_ <= 64;
  }
  // In vector instructions.
  [[nodiscard]] double cost() const { return 15.0 * n_ * (reach_ + 2) * (reach_ + 2); }

  void narrow(B& batch) {
    const M regular = eliminate(batch.alive);
    for (int i = n_ - 1; i >= 0 && any(regular); --i) {
      I rest = targets_[i];
      for (int j = i + 1; j < end(i); ++j) rest = rest - at(i, j) * rows_.symbols[j];
      const I symbol = rows_.symbols[i];
      rows_.narrow_symbol(batch, i, select(regular, intersect(symbol, rest / at(i, i)), symbol));
    }
  }

 private:
  // How far a nonzero can be from the diagonal.
  static int reach_of(const LinearEnclosure<B>& rows) {
    int reach = 0;
    for (int r = 0; r < rows.rows(); ++r) {
      for (int e = rows.begin(r); e < rows.end(r); ++e)
        reach = std::max({reach, rows.table.variable_of(e) - r, r - rows.table.variable_of(e)});
    }
    return reach;
  }

  KITEOPT_INLINE I& at(int i, int j) { return band_[i * 2 * reach_ + reach_ + j]; }
  [[nodiscard]] KITEOPT_INLINE int end(int i) const { return std::min(i + reach_ + 1, n_); }

  // Returns where no pivot holds 0.
  M eliminate(M regular) {
    std::fill_n(band_.data(), n_ * (2 * reach_ + 1), I{});
    for (int r = 0; r < n_; ++r) {
      targets_[r] = rows_.targets[r];
      for (int e = rows_.begin(r); e < rows_.end(r); ++e)
        at(r, rows_.table.variable_of(e)) = rows_.coefficient(e);
    }
    for (int k = 0; k < n_ && any(regular); ++k) {
      regular = regular && mignitude(at(k, k)) > 0.0;
      for (int i = k + 1; i < end(k); ++i) {
        const I factor = at(i, k) / at(k, k);
        targets_[i] = targets_[i] - factor * targets_[k];
        for (int j = k + 1; j < end(k); ++j) at(i, j) = at(i, j) - factor * at(k, j);
      }
    }
    return regular;
  }

  LinearEnclosure<B>& rows_;
  int n_;
  int reach_;
  Buffer<I> band_;
  Buffer<I> targets_;
};

}  // namespace kiteopt::detail
