// How much a Minibex file may ask for. docs/minibex.md lists the same figures.
#pragma once

#include <cstdint>

namespace kiteopt::detail::minibex {

struct SizeLimits {
  // Characters of a name or a number.
  int token_length = 1'000;
  // Levels of brackets, signs, powers and calls. This bounds every recursion over the syntax.
  int nesting = 1'000;
  // Of one vector or matrix; and variables, or parameters, in all.
  int entries = 1'000'000;
  // Once loops and vectors are unrolled.
  int constraints = 100'000;
  // Of one sum, times those of the sums around it.
  std::int64_t terms = 2'000'000;
  // Parts of the file's syntax, and nodes of the graph.
  int nodes = 5'000'000;
  // Operations carried out while sums, calls and vectors are unrolled.
  std::int64_t steps = 30'000'000;
};

}  // namespace kiteopt::detail::minibex
