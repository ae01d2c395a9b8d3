// Writes the solver of `kiteopt fit --build` as C++.
#pragma once

#include <string>

#include "kiteopt/method.hpp"
#include "minibex/fit_reader.hpp"

namespace kiteopt::detail {

// Throws std::invalid_argument if the formula is too large to compile.
std::string emit_fit_solver(const minibex::Fit& fit, Method method);

}  // namespace kiteopt::detail
