#include "algebra/krawczyk.hpp"

namespace kiteopt::detail::algebra {

std::vector<Range> krawczyk_image(const Dense<double>& inverse, const Dense<Range>& matrix,
                                  std::span<const Range> residuals, std::span<const Range> offsets,
                                  LimitCheck& limits) {
  assert_upward_rounding();
  const int n = matrix.rows();
  std::vector<Range> image(n, Range{});
  std::vector<Range> column(n);
  for (int c = 0; c < n; ++c) {
    if (c % 16 == 15 && limits.must_stop()) return {column.size(), entire<double>()};
    std::ranges::fill(column, Range{});
    column[c] = exactly(1.0);
    for (int k = 0; k < n; ++k) {
      if (magnitude(matrix[k][c]) == 0) continue;
      for (int r = 0; r < n; ++r) column[r] = column[r] - times(inverse[r][k], matrix[k][c]);
    }
    for (int r = 0; r < n; ++r)
      image[r] = image[r] + column[r] * offsets[c] - times(inverse[r][c], residuals[c]);
  }
  return image;
}

bool is_in_interior(std::span<const Range> inner, std::span<const Range> outer) {
  return std::ranges::equal(inner, outer, [](Range a, Range b) {
    return a.negated_lower < b.negated_lower && a.upper < b.upper && magnitude(b) < infinity;
  });
}

std::vector<Range> inflated(std::span<const Range> image) {
  double greatest = 0;
  for (const Range& side : image) greatest = std::max(greatest, magnitude(side));
  std::vector<Range> offsets;
  for (const Range& side : image)
    offsets.push_back(plus_or_minus(2 * magnitude(side) + 0x1p-30 * greatest + 1e-290));
  return offsets;
}

}  // namespace kiteopt::detail::algebra
