// The nodes and their first derivatives on all of a box, whether its points are feasible or not.
#pragma once

#include <span>
#include <vector>

#include "certificate/operations.hpp"

namespace kiteopt::detail::certificate {

class Evaluation {
 public:
  // The first ranges are those of the variables.
  Evaluation(const Statement& statement, std::span<const Range> box);

  Range operator[](int k) const { return values_[k]; }
  [[nodiscard]] bool is_defined() const { return is_defined_; }

  // Those of each node. Empty if one that depends on the variable may jump or be undefined.
  [[nodiscard]] std::vector<Range> derivatives_by(int variable) const;

 private:
  const Statement& statement_;
  std::vector<Range> values_;
  std::vector<std::optional<std::array<Range, 3>>> partials_;
  bool is_defined_ = true;
};

}  // namespace kiteopt::detail::certificate
