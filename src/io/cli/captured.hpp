// The file in which a program leaves its problem for `kiteopt bench`. Both are of one build.
#pragma once

#include <string>

#include "kiteopt/bench/capture.hpp"

namespace kiteopt::detail::io {

struct Captured {
  Model model;
  Box box;
  // The parameters, the data, the tolerances and the start.
  Options options;
};

// Throws std::runtime_error if the file is not whole.
Captured read_captured(const std::string& path);

}  // namespace kiteopt::detail::io
