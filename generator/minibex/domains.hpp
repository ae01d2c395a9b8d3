// The bounds that `x in EXPRESSION` gives.
//
// There an interval is a set, and each operation gives the hull of its values on its operands'
// sets. The ends of that set are real numbers that no double need equal, so each gets an enclosure.
#pragma once

#include <span>

#include "kiteopt/box.hpp"
#include "kiteopt/graph/op.hpp"

namespace kiteopt::detail::minibex {

// The ends of the set of values of one operation. Both are empty unless it is proved to be defined
// on all of its operands' sets.
Bounds image_of(Op op, std::span<const Bounds> operands);

}  // namespace kiteopt::detail::minibex
