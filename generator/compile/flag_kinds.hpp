// Which of the user's flags the cache can answer for.
#pragma once

#include <optional>

#include "compile/process.hpp"

namespace kiteopt::detail {

// The flags without those that only the linker takes. There is no answer if one of them is unknown,
// or makes the compiler read or write a file that the preprocessor does not list.
std::optional<Words> flags_for_object(const Words& flags);

// Those that can choose the instruction set.
Words instruction_set_flags(const Words& flags);

}  // namespace kiteopt::detail
