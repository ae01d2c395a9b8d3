// Tells a system, which has constraints alone, from a problem with an objective.
#pragma once

#include "kiteopt/graph/packed.hpp"

namespace kiteopt::detail {

// Whether the model has constraints, and its objective is written as 0. Terms 0 · x count as 0,
// since front ends add them to mention a variable.
bool is_system(const PackedModel& written);

}  // namespace kiteopt::detail
