// What the analysis of a fit works on.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "kiteopt/fit/formula.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {

inline double middle_of(Interval value) { return 0.5 * value.lower() + 0.5 * value.upper(); }

// A column whose cells number the groups that its labels name.
struct GroupColumn {
  std::size_t column = 0;
  std::vector<std::string> labels;
};

struct FitProblem {
  const FitFormula& formula;
  const Box& box;
  const Description& description;
  const DataRows& data;
  // The standard errors take the variance of a residual for 1.
  bool absolute_sigma = false;
  std::span<const GroupColumn> groups{};

  [[nodiscard]] NodeId residual() const { return formula.residual.size - 1; }
  [[nodiscard]] std::span<const Interval> row(std::size_t k) const {
    return std::span(data.cells).subspan(k * data.width, data.width);
  }
  // Zeros, if the memory limit allows them.
  [[nodiscard]] std::vector<double> one_for_each_row() const {
    if (data.rows >= checked_length) check_limits(data.rows * sizeof(double));
    return std::vector<double>(data.rows);
  }
  [[nodiscard]] std::vector<double> column(std::size_t j) const {
    std::vector<double> values = one_for_each_row();
    for (std::size_t k = 0; k < data.rows; ++k) values[k] = middle_of(row(k)[j]);
    return values;
  }
};

// Whether the range is one number.
inline bool is_held(const Bounds& side) { return side.lower.upper() >= side.upper.lower(); }

// From the lower end at 0 to the upper one at 1. An infinite side is cut short.
inline double point_in(const Bounds& side, double share) {
  const double top = side.upper.upper();
  const double low = is_bounded(side.lower) ? side.lower.lower() : std::min(top, 0.0) - 1;
  const double high = is_bounded(side.upper) ? top : std::max(low, 0.0) + 1;
  return (1 - share) * low + share * high;
}

}  // namespace kiteopt::detail::io
