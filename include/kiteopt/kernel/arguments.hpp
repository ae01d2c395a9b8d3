// The precompiled half of kernels.hpp. These throw std::invalid_argument where a solve would.
#pragma once

#include "kiteopt/box.hpp"
#include "kiteopt/graph/graph.hpp"
#include "kiteopt/kernel/constants.hpp"

namespace kiteopt::detail {

Constants checked_constants(const Layout& layout, const Tables& tables,
                            const Parameters& parameters, const DataRows& data);
// An interval that holds the side.
Interval checked_side(const Box& box, std::size_t index);

Interval enclose_constant(const Model& model);

}  // namespace kiteopt::detail
