// The nodes and their first derivatives on all of a box, whether its points are feasible or not.
#pragma once

#include "region.hpp"

namespace checker {

class Evaluation {
 public:
  // The first ranges are those of the variables. Any others are ignored.
  Evaluation(const Problem& problem, const std::vector<Range>& box)
      : problem_(problem), values_(problem.nodes.size()), derivatives_(problem.nodes.size()) {
    for (int k = 0; k < problem.size(); ++k) {
      const Node& node = problem.nodes[k];
      values_[k] = k < problem.variables() ? box[k] : node.constant;
      if (node.operation == nullptr) continue;
      const Call call = problem.call(k, values_);
      is_defined_ = is_defined_ && is_defined_everywhere(call);
      if (!node.varies) continue;
      if (!node.is_linear) derivatives_[k] = derivatives_of(call, false);
      values_[k] = derivatives_[k] ? derivatives_[k]->value : value_of(call).value_or(values_[k]);
    }
  }

  // Holds the value of node k wherever that is defined.
  const Range& operator[](int k) const { return values_[k]; }
  // Whether all nodes are defined on all of the box.
  [[nodiscard]] bool is_defined() const { return is_defined_; }

  // For each node, the difference quotients along this variable. It refuses unless each operation
  // that depends on the variable is defined and continuous for all values of its operands.
  [[nodiscard]] std::vector<Range> derivatives_by(int variable) const {
    std::vector<Range> result(values_.size());
    std::vector<bool> depends(values_.size());
    result[variable] = 1;
    depends[variable] = true;
    for (int k = problem_.variables(); k < problem_.size(); ++k) {
      const Node& node = problem_.nodes[k];
      for (int i = 0; i < node.arity(); ++i) {
        const int operand = node.operands[i];
        if (!depends[operand]) continue;
        depends[k] = true;
        require(node.is_linear || derivatives_[k], "a function may jump or be undefined");
        result[k] += node.is_linear ? problem_.times_factor(k, i, result[operand])
                                    : derivatives_[k]->first[i] * result[operand];
      }
    }
    return result;
  }

 private:
  const Problem& problem_;
  std::vector<Range> values_;
  std::vector<std::optional<Derivatives>> derivatives_;
  bool is_defined_ = true;
};

}  // namespace checker
