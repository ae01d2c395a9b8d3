// A result as the .sol file that AMPL, Pyomo and JuMP read.
#pragma once

#include <string>

#include "ampl/header.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::ampl {

// `solver` begins the message.
std::string solution_text(const std::string& solver, const Header& header, const Result& result);

}  // namespace kiteopt::detail::ampl
