// A result as the .sol file that AMPL, Pyomo and JuMP read.
#pragma once

#include <span>
#include <string>

#include "ampl/header.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::ampl {

// `solver` begins the message, in which the `constraints` of a conflict are named.
std::string solution_text(const std::string& solver, const Header& header, const Result& result,
                          std::span<const std::string> constraints);

}  // namespace kiteopt::detail::ampl
