// What a checkpoint holds of one search, apart from its boxes.
#pragma once

#include <cstdint>
#include <vector>

#include "coordinator/checkpoint/checkpoint.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Values are those of the function that is minimized: −f when maximizing.
struct Summary {
  Interval minimum;
  // A minimizer that is in no box has a value of `least_dropped` or more.
  double least_dropped = infinity;
  // The lower bound that would have closed the gap.
  double threshold = infinity;
  // The boxes have taken over from the cells, for this threshold and this width.
  bool cells_exhausted = false;
  // Examined by all runs so far.
  std::uint64_t boxes = 0;
  std::vector<double> best_point;
  // How narrow the minimizers' boxes were to be made. Format 1 does not say.
  double width = infinity;
  // As State has it. Only a problem with constraints has one.
  std::vector<Interval> best_box{};

  [[nodiscard]] WordBuffer words() const;
  static Summary read(WordReader& in, const SearchInput& input);
};

// From now on the checkpoint holds this result in place of the search that gave it.
void keep_result(Checkpoint& checkpoint, std::uint64_t key, const SearchInput& input,
                 const Result& result, std::uint64_t earlier_boxes);

}  // namespace kiteopt::detail::coordinator
