// The door to the step of src/constraints/linear_step.cpp, which takes one box at a time.
#pragma once

#include <memory>
#include <vector>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

// To the choice of a cut, no side is wider than this.
inline constexpr double widest_cut = 1e100;

class LinearStep {
 public:
  // It may call the worker's kernels.
  LinearStep(const FunctionTable& table, const Layout& layout, const SearchInput& input,
             Worker& worker);
  LinearStep(const LinearStep&) = delete;
  LinearStep& operator=(const LinearStep&) = delete;
  ~LinearStep();

  // Narrows `box`, and sets `merits`. Returns a lower bound of f at the minimizers in the box, or ∞
  // if it has none.
  double operator()();

  // The caller fills these four. The centre is a point of the box.
  std::vector<Intervals<double>> box;
  std::vector<double> centre;
  Linearization on_box;
  std::vector<Intervals<double>> at_centre;
  // What a cut of each side would gain, for each unit of its width.
  std::vector<double> merits;
  // Whether a box costs so much here that an empty lane is cheaper than a needless cut.
  bool is_costly = true;
  // What a box has lately taken, in vector instructions.
  double usual_work = 1000;

 private:
  class Work;

  std::unique_ptr<Work> work_;
};

}  // namespace kiteopt::detail
