// What a file gives, whatever its format.
#pragma once

#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/description.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct Problem {
  // As written: the solver simplifies it.
  Model model;
  Box box;
  Description description;
  // A point of the box to try first, or none.
  std::vector<double> start;
};

}  // namespace kiteopt::detail
