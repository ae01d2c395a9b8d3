// The door to the step of src/constraints/linear_step.cpp, which takes one box at a time.
#pragma once

#include <memory>
#include <vector>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

class LinearStep {
 public:
  LinearStep(const FunctionTable& table, const SearchInput& input);
  LinearStep(const LinearStep&) = delete;
  LinearStep& operator=(const LinearStep&) = delete;
  ~LinearStep();

  // Narrows `box`, and sets `merits`. Returns a lower bound of f at the minimizers in the box, or ∞
  // if it has none.
  double operator()(double best);

  // The caller fills these four. The centre is a point of the box.
  std::vector<Intervals<double>> box;
  std::vector<double> centre;
  Linearization on_box;
  std::vector<Intervals<double>> at_centre;
  // What a cut of each side would gain, for each unit of its width.
  std::vector<double> merits;

 private:
  class Work;

  std::unique_ptr<Work> work_;
};

}  // namespace kiteopt::detail
