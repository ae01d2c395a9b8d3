// Constraints that follow exactly from others: a redundant equation, or the second half of an
// equation that is written as two inequalities. No enclosure can show that.
//
// Each constraint is read as a sum of nodes with exact weights. If elimination with the sums that
// are 0 leaves only a constant of it, it has that value.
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

  // Takes it that function j, which is a constraint, is 0.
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
  // The last node of each is in none of those after it.
  std::vector<ExactSum> zeros_;
};

}  // namespace kiteopt::detail::model
