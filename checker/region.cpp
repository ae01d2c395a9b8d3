#include "region.hpp"

namespace checker {

std::vector<Constraint> conditions_of(const Problem& problem) {
  std::vector<Constraint> conditions = problem.constraints;
  if (problem.optimum) {
    const auto& [lower, upper] = *problem.optimum;
    conditions.push_back(
        {problem.objective, problem.maximize ? Bounds{upper, {}} : Bounds{{}, lower}});
  }
  return conditions;
}

Region::Region(const Problem& problem) : problem_(&problem) {
  ranges_.assign(problem.nodes.size(), Range::entire());
  const auto impose = [this](int k, const std::optional<Range>& range) {
    if (range) narrow(k, *range);
    if (!range) refute();
  };
  for (int k = 0; k < problem.size(); ++k) {
    const Node& node = problem.nodes[k];
    if (k < problem.variables()) {
      impose(k, widest_range(problem.box[k]));
    } else if (!node.varies) {
      impose(k, node.operation == nullptr ? node.constant : value_of(problem.call(k, ranges_)));
    }
  }
  for (const auto& [node, bounds] : conditions_of(problem)) impose(node, widest_range(bounds));
}

bool Region::narrow(int k, const Range& range) {
  Range& own = ranges_[k];
  if (range.contains(own)) return false;
  if (!own.intersect(range)) refute();
  if (problem_->nodes[k].is_integer && !own.round_inward_to_integers()) refute();
  return true;
}

void Region::narrow_by_operands(int k, std::vector<bool>& is_tight) {
  const Node& node = problem_->nodes[k];
  const Call call = problem_->call(k, ranges_);
  const int first = node.operands[0];
  if (!node.is_linear && narrow(first, domain_of(call))) is_tight[first] = true;
  const std::optional<Range> value = value_of(call);
  if (!value) return refute();
  narrow(k, *value);
  is_tight[k] = !ranges_[k].contains(*value);
}

// A node is tight if its range leaves out values that its operands allow. Only such a node can
// narrow them.
void Region::propagate() {
  const Problem& problem = *problem_;
  std::vector<bool> is_tight(ranges_.size());
  for (int k = problem.variables(); k < problem.size() && !is_refuted_; ++k) {
    if (problem.nodes[k].varies) narrow_by_operands(k, is_tight);
  }
  for (int k = problem.size() - 1; k >= problem.variables() && !is_refuted_; --k) {
    const Node& node = problem.nodes[k];
    if (!is_tight[k] || !node.varies) continue;
    const Call call = problem.call(k, ranges_);
    for (int i = 0; i < node.arity(); ++i) {
      const int operand = node.operands[i];
      if (call.varies[i] && narrow(operand, preimage_of(call, i, ranges_[k])))
        is_tight[operand] = true;
    }
  }
}

}  // namespace checker
