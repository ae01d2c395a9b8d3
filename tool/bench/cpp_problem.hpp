// The problem of a C++ program: the first that it solves, or that it writes with as_header.
#pragma once

#include <string>
#include <vector>

#include "io/cli/captured.hpp"

namespace kiteopt::detail::bench {

// Compiles the program, and runs it with the arguments up to that point. Each range is LOW:HIGH.
// One serves all variables, and with none the box is the program's.
io::Captured capture_problem(const std::string& path, const std::vector<std::string>& arguments,
                             const std::vector<std::string>& ranges);

}  // namespace kiteopt::detail::bench
