// Constraints that follow exactly from others: a redundant equation, or the second half of an
// equation that is written as two inequalities. No enclosure can show that.
//
// Each constraint is flattened with rational weights, as the rows' intervals cannot cancel. If
// Gaussian elimination by the constraints that are 0 leaves only a constant, that is its value.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "kiteopt/interval/exact.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::model {

class Dependence {
 public:
  // The formulation may be null, and nothing then follows. Variables whose side is one point have
  // that value. Both must outlive this.
  Dependence(const Formulation* formulation, std::span<const Interval> box)
      : formulation_(formulation), box_(box) {}

  // Assumes that constraint j is 0. Function 0 is the objective, so j counts from 1.
  void assume_zero(int j);
  // Its value wherever it is defined and the assumptions hold. Unknown if that does not follow.
  [[nodiscard]] Exact value_of(int j) const;

 private:
  // The constant is under no_node. No weight is 0.
  using ExactSum = std::map<NodeId, Exact>;

  [[nodiscard]] std::optional<ExactSum> sum_of(int j) const;
  [[nodiscard]] std::optional<ExactSum> reduced(int j) const;

  const Formulation* formulation_;
  std::span<const Interval> box_;
  // In echelon form: the last node of each is its pivot, and is in none of those after it.
  std::vector<ExactSum> zeros_;
};

}  // namespace kiteopt::detail::model
