// Proves or refutes a claim. docs/equations.md is the manual.
#pragma once

#include "claims/claim.hpp"
#include "core/limits.hpp"

namespace kiteopt::detail::claims {

// Of the options it reads the parameters, the threads, the limits, `progress` and the certificate.
// Throws std::invalid_argument.
Verdict prove(Claim claim, const Options& options, Limits& limits);

// For a claim whose limits ran out before its first search.
Verdict unexamined(const Options& options, Reason why);

}  // namespace kiteopt::detail::claims
