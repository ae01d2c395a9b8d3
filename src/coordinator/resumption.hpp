// A search that goes on from a checkpoint, and saves to it.
#pragma once

#include <cstdint>

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

// Runs it to its end: from the blocks under this key if there is a checkpoint, and with the
// structured methods if the model has structure.
Result finish(Run& run, std::uint64_t key);

}  // namespace kiteopt::detail::coordinator
