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
};

}  // namespace kiteopt::detail
