// The certificate of a claim, which says that no point meets its denial.
#pragma once

#include <set>
#include <span>

#include "claims/claim.hpp"
#include "claims/clauses.hpp"
#include "core/limits.hpp"

namespace kiteopt::detail::claims {

// Each point of the setting at which the claim is false or undefined is feasible in it. `clauses`
// are those of its truth.
//
// A certificate has closed constraints only, so a ≤ b is denied by b − a ≤ 0, which suits the
// checker's bounds but also takes in a = b. The comparisons that are `tight`, and so may hold with
// equality, are denied exactly instead, by a step function.
Model denial_of(const Claim& claim, std::span<const Clause> clauses,
                const std::set<Comparison>& tight);

// For a denial that is known to be infeasible. Throws LimitReached.
Result::Certificate certify_infeasible(const Model& denial, const Box& box, const Options& options,
                                       Limits& limits);

}  // namespace kiteopt::detail::claims
