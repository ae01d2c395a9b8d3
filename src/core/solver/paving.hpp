// Covers the boxes that are left with a bounded number of hulls, which follow a curve or a region.
#pragma once

#include <span>
#include <vector>

#include "kiteopt/solver/pool.hpp"

namespace kiteopt::detail {

inline constexpr std::size_t most_paving_boxes = 4096;

// Every box lies in one of the result. In a hurry, or in many variables, those are fewer and wider.
std::vector<std::vector<Interval>> pave(std::span<const StoredBox* const> boxes,
                                        std::size_t variables, bool hurried);

}  // namespace kiteopt::detail
