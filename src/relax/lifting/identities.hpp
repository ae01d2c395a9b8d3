// Equations that follow from the definitions of a lifted problem, and that their envelopes miss.
#pragma once

#include <span>

#include "relax/lifting/auxiliaries.hpp"

namespace kiteopt::detail::relax {

// Each becomes a constraint, on active auxiliaries only. The ranges hold at all feasible points.
void add_identities(Auxiliaries& auxiliaries, std::span<const Range> ranges);

}  // namespace kiteopt::detail::relax
