// What a checkpoint holds of one search, apart from its boxes.
#pragma once

#include <cstdint>
#include <vector>

#include "checkpoint/checkpoint.hpp"
#include "checkpoint/fingerprint.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail {

// Of the objective as the job has it, which is negated when maximizing.
struct Summary {
  Interval minimum;
  // A minimizer that is in no box has a value of `floor` or more.
  double floor = infinity;
  // The lower bound that would have closed the gap.
  double goal = infinity;
  // The boxes have taken over from the cells, for this goal and this width.
  bool settled = false;
  // Examined by all runs so far.
  std::uint64_t boxes = 0;
  std::vector<double> best_point;
  // How narrow the minimizers' boxes were to be made. Format 1 does not say.
  double width = infinity;

  [[nodiscard]] Words words() const;
  static Summary read(WordReader& in, const Setting& setting);
};

// Tells a problem from any other: its objective, its direction, its parameters and its box.
std::uint64_t key_of(std::uint64_t fingerprint, bool maximize, std::span<const Side> sides,
                     std::span<const Interval> parameters);
std::uint64_t key_of(std::uint64_t fingerprint, const Job& job, const Setting& setting);

// The key of a part has its place in it, so that parts that are alike keep their work apart.
inline std::uint64_t key_of_part(std::uint64_t whole, int first_variable, std::uint64_t problem) {
  return mixed(mixed(mixed(0, whole), static_cast<std::uint64_t>(first_variable)), problem);
}

// From now on the checkpoint holds this result in place of the search that gave it.
void keep_result(Checkpoint& checkpoint, std::uint64_t key, const Setting& setting,
                 const Result& result, std::uint64_t earlier_boxes);

}  // namespace kiteopt::detail
