#include "certificate/evaluation.hpp"

namespace kiteopt::detail::certificate {

Evaluation::Evaluation(const Statement& statement, std::span<const Range> box)
    : statement_(statement), values_(statement.nodes.size()), partials_(statement.nodes.size()) {
  for (int k = 0; k < statement.size(); ++k) {
    const Term& node = statement.nodes[k];
    values_[k] = node.op == Op::variable ? box[k] : node.constant;
    if (node.arity == 0) continue;
    const Operands operands = operands_of(node, values_);
    is_defined_ = is_defined_ && is_defined_on(node, operands);
    if (!node.varies) continue;
    const auto derivatives = node.is_linear ? std::nullopt : derivatives_of(node, operands, false);
    if (derivatives) partials_[k] = derivatives->first;
    const Range value = derivatives ? derivatives->value : value_of(node, operands);
    if (!is_crossed(value)) values_[k] = value;
  }
}

std::vector<Range> Evaluation::derivatives_by(int variable) const {
  std::vector<Range> result(values_.size(), Range{});
  std::vector<char> depends(values_.size());
  result[variable] = exactly(1.0);
  depends[variable] = 1;
  for (int k = statement_.variables(); k < statement_.size(); ++k) {
    const Term& node = statement_.nodes[k];
    for (int i = 0; i < node.arity; ++i) {
      const int operand = node.operands[i];
      if (depends[operand] == 0) continue;
      depends[k] = 1;
      if (!node.is_linear && !partials_[k]) return {};
      result[k] = result[k] + (node.is_linear ? statement_.times_factor(node, i, result[operand])
                                              : (*partials_[k])[i] * result[operand]);
    }
  }
  return result;
}

}  // namespace kiteopt::detail::certificate
