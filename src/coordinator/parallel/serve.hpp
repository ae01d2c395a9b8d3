// What a solve does on every rank but the first.
#pragma once

#include "coordinator/parallel/ranks.hpp"
#include "coordinator/solve_context.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Follows orders until the first rank is done.
void serve(Ranks& ranks, const PreparedModel& prepared, SolveContext& context);

}  // namespace kiteopt::detail::coordinator
