// Turns a point that a search has found into one that a reader can check.
//
// The search's point has 17 digits, and a claim that is false at 0.1 alone is true at every double.
// So this tries short decimals and fractions nearby, and evaluates the claim at each by itself.
#pragma once

#include <optional>
#include <span>

#include "claims/claim.hpp"
#include "claims/clauses.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::claims {

// A point that is proved to lie in the setting, with all comparisons of the clause proved false
// there. It adds nodes to the claim's graph.
std::optional<Place> counterexample_near(Claim& claim, const Clause& clause,
                                         const Parameters& parameters,
                                         std::span<const double> guess);

}  // namespace kiteopt::detail::claims
