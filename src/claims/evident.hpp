// Proofs of a clause that need no search. They also settle some that a search cannot, as it has
// only enclosures of decimal bounds, and splits a box on which a derivative just reaches 0.
#pragma once

#include "claims/claim.hpp"
#include "claims/clauses.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::claims {

// A clause that is `tight` is proved, but may hold with equality somewhere.
enum class Evidence : std::uint8_t { none, tight, with_room };

// It adds nodes to the claim's graph.
Evidence evidence_for(Claim& claim, const Clause& clause, const Parameters& parameters);

}  // namespace kiteopt::detail::claims
