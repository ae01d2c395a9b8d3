// The search box of a SearchInput, in the forms that the precompiled code needs.
#pragma once

#include <span>
#include <vector>

#include "kiteopt/solver/input.hpp"

namespace kiteopt::detail {

// A side or an objective below this size is small: the default tolerances are then relative to it.
inline constexpr double small_scale = 0.01;

// A problem with constraints and more variables than this may get the methods for large ones.
inline constexpr int most_for_small = 30;

// SearchInput::width of each side.
Vector<double> widths_of(const SearchInput& input);

// The box that holds the sides, whatever their exact bounds are.
std::vector<Interval> outer_box(std::span<const Side> sides);

// Whether the variable's bounds are equal, though they may be no doubles.
bool is_fixed(const SearchInput& input, int i);

bool has_infinite_side(const SearchInput& input);

// A point within the sides, as a box. Where no double is known to lie between a variable's bounds,
// that has their enclosures.
std::vector<Interval> box_at(std::span<const double> point, std::span<const Side> sides);

// For SearchInput::limits.
LimitCheck* limits_within_a_box(const Layout& layout, const Constants& constants,
                                LimitCheck& limits);

}  // namespace kiteopt::detail
