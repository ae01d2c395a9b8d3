// The options of `kiteopt STUB -AMPL`, in the syntax of the AMPL Solver Library (ASL).
//
// An option is `key=value`, `key = value` or `key value`. The case of a key does not matter. A
// value with blanks stands in single or double quotes, within which a doubled quote is one quote.
//
// The clients differ in how they fill an argument. JuMP quotes every string and doubles no quote.
// Pyomo quotes nothing there, so blanks in an argument belong to its value.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/cli/flags.hpp"

namespace kiteopt::detail {

// The same options as words for `flags`: time_limit=10 is --time-limit=10. `preset` is the text of
// the environment variable, which the arguments override. Throws std::invalid_argument if a value
// is missing, and leaves it to `flags` to refuse an unknown key.
std::vector<std::string> ampl_options_as_flags(const io::Flags& flags, std::string_view preset,
                                               std::span<const char* const> arguments);

}  // namespace kiteopt::detail
