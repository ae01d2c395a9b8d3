// What a search has proved.
#pragma once

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

// `stopped` is why the run had to end, if it had to.
Result result_of(Run& run, Reason stopped);
// The same without the minimizers.
Result verdict_of(Run& run, Reason stopped);

}  // namespace kiteopt::detail::coordinator
