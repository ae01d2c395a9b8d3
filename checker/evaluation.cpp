#include "evaluation.hpp"

namespace checker {

Evaluation::Evaluation(const Problem& problem, const std::vector<Range>& box)
    : problem_(problem), values_(problem.nodes.size()), derivatives_(problem.nodes.size()) {
  for (int k = 0; k < problem.size(); ++k) {
    const Node& node = problem.nodes[k];
    if (node.operation == nullptr) {
      values_[k] = node.varies ? box[k] : node.constant;
      continue;
    }
    const Call call = problem.call(k, values_);
    is_defined_ = is_defined_ && is_defined_everywhere(call);
    if (!node.varies) {
      values_[k] = node.constant;
      continue;
    }
    if (!node.is_linear) derivatives_[k] = derivatives_of(call, false);
    values_[k] =
        derivatives_[k] ? derivatives_[k]->value : value_of(call).value_or(Range::entire());
  }
}

std::vector<Range> Evaluation::derivatives_by(int variable) const {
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
      require(node.is_linear || derivatives_[k], "a function may jump or be undefined in the box");
      result[k] += node.is_linear ? problem_.times_factor(k, i, result[operand])
                                  : derivatives_[k]->first[i] * result[operand];
    }
  }
  return result;
}

}  // namespace checker
