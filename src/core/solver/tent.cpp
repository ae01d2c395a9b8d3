// The shape of the hole under a Baumann tent. No proof rests on it.

#include <algorithm>

#include "kiteopt/solver/steps/baumann.hpp"

namespace kiteopt::detail {

// A hole that spans a direction leaves no boxes there. So the k gentlest directions are spanned,
// and the others share what is left of the excess equally, which gives the most volume.
Hole best_hole(double* falls, int n, double excess) {
  std::sort(falls, falls + n);
  Hole best;
  for (int k = 0; k < n && excess > 0; excess -= falls[k++]) {
    const double fall = excess / (n - k);
    if (falls[k] <= fall) continue;
    double volume = 1;
    for (int j = k; j < n; ++j) volume *= fall / falls[j];
    const double pruning_index = volume / (2 * (n - k));
    if (pruning_index <= best.pruning_index) break;
    best = {.spanned = k == 0 ? 0 : falls[k - 1], .fall = fall, .pruning_index = pruning_index};
  }
  return best;
}

}  // namespace kiteopt::detail
