#include "core/systems.hpp"

#include "kiteopt/interval/recycling.hpp"

namespace kiteopt::detail {

bool is_system(const PackedModel& written) {
  if (written.size == 0) return false;
  const auto is_zero = [&](NodeId id) {
    const PackedNode node = written.node(id);
    return node.op == Op::constant && same({node.lower, node.upper}, 0.0);
  };
  bool has_constraint = false;
  // The count of steps keeps a sum that shares its terms from taking exponential time.
  Vector<NodeId> terms{written.size - 1};
  for (int steps = 0; !terms.empty() && steps < 4 * written.size; ++steps) {
    const NodeId id = terms.back();
    const PackedNode node = written.node(id);
    terms.pop_back();
    if (is_condition(node.op)) {
      has_constraint = true;
      terms.push_back(node.a);
    } else if (node.op == Op::add) {
      terms.insert(terms.end(), {node.a, node.b});
    } else if (node.op == Op::multiply) {
      if (!is_zero(node.a) || written.node(node.b).a != no_node) return false;
    } else if (!is_zero(id)) {
      return false;
    }
  }
  return has_constraint && terms.empty();
}

}  // namespace kiteopt::detail
