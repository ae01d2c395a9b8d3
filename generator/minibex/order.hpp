// The order of two bounds that are too close for their enclosures to tell.
#pragma once

#include <functional>

#include "minibex/reader.hpp"

namespace kiteopt::detail::minibex {

// Whether a > b is proved, for nodes that do not vary. Arithmetic on decimals is done in fractions,
// with π to 60 places. Of any other node only `enclosure` is known. The work is bounded, so the
// answer may be false for an expression that is long.
bool is_proved_above(const File& file, NodeId a, NodeId b,
                     const std::function<Interval(NodeId)>& enclosure);

}  // namespace kiteopt::detail::minibex
