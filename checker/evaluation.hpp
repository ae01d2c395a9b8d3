// The nodes and their first derivatives on all of a box, whether its points are feasible or not.
#pragma once

#include <vector>

#include "problem.hpp"

namespace checker {

class Evaluation {
 public:
  // The first ranges are those of the variables. Any others are ignored.
  Evaluation(const Problem& problem, const std::vector<Range>& box);

  // Holds the value of node k wherever that is defined.
  const Range& operator[](int k) const { return values_[k]; }
  // Whether all nodes are defined on all of the box.
  [[nodiscard]] bool is_defined() const { return is_defined_; }

  // For each node, the difference quotients along this variable. It refuses unless each node that
  // depends on the variable is defined and continuous for all values of its operands.
  [[nodiscard]] std::vector<Range> derivatives_by(int variable) const;

 private:
  const Problem& problem_;
  std::vector<Range> values_;
  // For the nonlinear operations.
  std::vector<std::optional<Derivatives>> derivatives_;
  bool is_defined_ = true;
};

// point.cpp: the step `point`. It proves that a feasible point attains the claimed bound.
void check_point(Reader& reader, const Problem& problem);

}  // namespace checker
