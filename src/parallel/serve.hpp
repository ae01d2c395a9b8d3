// What a solve does on every rank but the first.
#pragma once

#include "context/solve_context.hpp"
#include "kiteopt/solver/solve.hpp"
#include "parallel/ranks.hpp"

namespace kiteopt::detail {

// Follows orders until the first rank is done.
void serve(Ranks& ranks, const PreparedModel& prepared, SolveContext& context);

}  // namespace kiteopt::detail
