// Level lines of values on a square grid, by marching squares, as the steps of SVG paths.
#pragma once

#include <span>
#include <string>

#include "io/page/plot.hpp"

namespace kiteopt::detail::io::page {

// The values go row after row from the bottom, and the grid fills the plot.
struct Grid {
  std::span<const double> values;
  int size;
};

// Closed paths around the part that is above the level, or NaN.
std::string region_above(const Grid& grid, double level, const Plot& plot);
// Where the values change their sign.
std::string zero_line(const Grid& grid, const Plot& plot);

}  // namespace kiteopt::detail::io::page
