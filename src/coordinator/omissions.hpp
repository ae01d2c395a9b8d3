// Notes on the methods that an objective is too large for.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// For Result::notes.
std::vector<std::string> omissions_of(const PreparedModel& prepared, const SearchInput& input);

}  // namespace kiteopt::detail::coordinator
