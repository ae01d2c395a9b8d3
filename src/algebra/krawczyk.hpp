// Square systems from rectangular ones, and Krawczyk's test for them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

struct Pivot {
  int row;
  int column;
};

// Independent rows, each with a column to solve it for, by elimination with complete pivoting. The
// rows before `preferred` go first. It proves nothing, and ends early if the run has to.
std::vector<Pivot> choose_pivots(Dense<double> matrix, int preferred, LimitCheck& limits);

// Of the middle of a square matrix. Nothing if that seems singular.
std::optional<Dense<double>> approximate_inverse(const Dense<Range>& matrix);

// −Y r + (I − Y M) d. Let F(m) ∈ r, and F(m + u) − F(m + v) ∈ M (u − v) for all u and v in d, which
// holds 0. If the image is within the interior of d, each matrix in M is regular, and F has exactly
// one zero in m + d, which lies in m + image (Krawczyk 1969; Rump 1983). It is the whole
// line if the run has to end.
std::vector<Range> krawczyk_image(const Dense<double>& inverse, const Dense<Range>& matrix,
                                  std::span<const Range> residuals, std::span<const Range> offsets,
                                  LimitCheck& limits);

bool is_in_interior(std::span<const Range> inner, std::span<const Range> outer);

// The next offsets to try, from an image that was not within the last.
std::vector<Range> inflated(std::span<const Range> image);

// Whether each symmetric matrix in this one is, by interval Cholesky factors of its lower triangle.
bool is_positive_definite(Dense<Range> matrix);

}  // namespace kiteopt::detail::algebra
