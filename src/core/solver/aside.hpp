// A search on copies of boxes, beside the worker's own.
#pragma once

#include <cstdint>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

// A box that was set aside with a bound below the threshold cannot be bisected.
double least_set_aside(const Pool& pool, double least_dropped);

// Advances the worker on the probe's boxes instead of its own. Only a better best value and the
// count of the work stay. Returns the least lower bound of the boxes that it has set aside.
double advance_aside(Worker& worker, Pool& probe, std::uint64_t boxes);

}  // namespace kiteopt::detail
