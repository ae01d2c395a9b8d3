// Bound tightening from one linear row with interval coefficients, which is solved for each
// unknown.
#pragma once

#include <span>
#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

// An unknown, times a coefficient that lies in `factor`.
struct LinearTerm {
  int unknown;
  Range factor;
};

class RowPropagator {
 public:
  // Keeps the values for which the sum of the terms can be in `total`. Returns false if there are
  // none. No unknown may be in two terms.
  bool narrow(std::span<const LinearTerm> terms, Range total, std::span<Range> unknowns) {
    if (parts_.size() < terms.size()) parts_.resize(terms.size());
    Range after = -total;
    for (std::size_t k = terms.size(); k-- > 0;) {
      parts_[k] = {terms[k].factor * unknowns[terms[k].unknown], after};
      after = after + parts_[k].product;
    }
    if (!holds_zero(after)) return false;
    const double slack = std::min(after.negated_lower, after.upper);
    Range before{};
    for (std::size_t k = 0; k < terms.size(); ++k) {
      // Only a term that is wider than the row's slack on one side can be tightened.
      if (width(parts_[k].product) >= slack) {
        Range& unknown = unknowns[terms[k].unknown];
        unknown = narrow_factor(-(before + parts_[k].after), unknown, terms[k].factor);
        if (is_crossed(unknown)) return false;
      }
      before = before + parts_[k].product;
    }
    return true;
  }

 private:
  struct Part {
    Range product;
    Range after;
  };
  std::vector<Part> parts_;
};

}  // namespace kiteopt::detail::algebra
