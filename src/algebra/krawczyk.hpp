// Krawczyk's test: a proof that a square system of equations has exactly one solution in a box.
#pragma once

#include <span>
#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

// −Y r + (I − Y M) d, for the `inverse` Y, which may be any finite matrix.
//
// Let F(m) ∈ r, and F(m + u) − F(m + v) ∈ M (u − v) for all u and v in d, which
// holds 0. If the image is within the interior of d, each matrix in M is regular, and F has exactly
// one zero in m + d, which lies in m + image (Krawczyk 1969; Rump 1983). It is the whole
// line if the run has to end.
std::vector<Range> krawczyk_image(const Dense<double>& inverse, const Dense<Range>& matrix,
                                  std::span<const Range> residuals, std::span<const Range> offsets,
                                  LimitCheck& limits);

bool is_in_interior(std::span<const Range> inner, std::span<const Range> outer);

// ε-inflation: the next offsets to try, from an image that was not within the last.
std::vector<Range> inflated(std::span<const Range> image);

}  // namespace kiteopt::detail::algebra
