// Checks what a caller gave, and turns it into the inputs of a search.
#pragma once

#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Throws std::invalid_argument, naming the field, its value and what is allowed. Needs upward
// rounding, and throws std::runtime_error if the processor does not give it.
SearchInput make_input(const PreparedModel& prepared, const Box& box, const Options& options);

}  // namespace kiteopt::detail::coordinator
