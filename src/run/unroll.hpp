// A model with its sums over the data written out, for what needs a node for each row.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// The model is as it was written. The cells become parameters after its own, row after row.
Model unrolled(const Model& written, int rows);

}  // namespace kiteopt::detail
