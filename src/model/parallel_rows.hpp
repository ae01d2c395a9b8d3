// Constraints that differ from another only by a sign and a constant, as the two halves of an
// equation that is written as inequalities do. Unlike dependence.hpp, it takes factors that are any
// doubles.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "model/formulation.hpp"

namespace kiteopt::detail::model {

class ParallelRows {
 public:
  // The constraints `zeros` are 0, and count from 1. The formulation may be null, and nothing then
  // follows. A term that is one whole number on the box joins the constant. The box must outlive
  // this.
  ParallelRows(const Formulation* formulation, std::span<const Interval> box,
               std::span<const int> zeros);

  // Encloses the value of constraint j there. It is the whole line if no zero is parallel to it.
  [[nodiscard]] Range value_of(int j) const;

 private:
  // The constraint is sign · (the terms that `key` lists) + constant.
  struct Normalized {
    std::vector<double> key;
    double sign = 0;
    Range constant{};
  };

  [[nodiscard]] std::optional<Normalized> normalized(int j) const;

  const Rows* rows_;
  std::span<const Interval> box_;
  // The value of the terms of each key.
  std::map<std::vector<double>, Range> values_;
};

}  // namespace kiteopt::detail::model
