#include "certificate/region.hpp"

#include <cmath>

#include "certificate/evaluation.hpp"

namespace kiteopt::detail::certificate {
namespace {

bool is_no_worse(const Statement& statement, std::span<const Restriction> conditions,
                 const Evaluation& values, std::span<const Range> derivatives, bool up) {
  for (const auto& [node, outer, inner] : conditions) {
    const Range change = up ? derivatives[node] : -derivatives[node];
    if (change.upper > 0 && values[node].upper > inner.upper) return false;
    if (change.lower() < 0 && values[node].lower() < inner.lower()) return false;
  }
  for (int k = statement.variables(); k < statement.size(); ++k) {
    if (statement.nodes[k].is_integer && !is_zero(derivatives[k])) return false;
  }
  return true;
}

}  // namespace

Region::Region(const Statement& statement, std::span<const Restriction> conditions)
    : statement_(&statement), ranges_(statement.nodes.size(), entire<double>()) {
  for (int k = 0; k < statement.size(); ++k) {
    const Term& node = statement.nodes[k];
    if (k < statement.variables()) {
      narrow(k, statement.box[k].outer);
    } else if (!node.varies) {
      narrow(k, node.arity == 0 ? node.constant : value_of(node, operands_of(node, ranges_)));
    }
  }
  for (const Restriction& condition : conditions) narrow(condition.node, condition.outer);
}

void Region::propagate() {
  const Statement& statement = *statement_;
  // Whether a node's range leaves out values that its operands allow.
  std::vector<char> is_tight(ranges_.size());
  for (int k = statement.variables(); k < statement.size() && !is_refuted_; ++k) {
    const Term& node = statement.nodes[k];
    if (!node.varies) continue;
    if (!node.is_linear && narrow(node.operands[0], domain_of(node)))
      is_tight[node.operands[0]] = 1;
    const Range value = value_of(node, operands_of(node, ranges_));
    narrow(k, value);
    is_tight[k] = is_within(value, ranges_[k]) ? 0 : 1;
  }
  for (int k = statement.size() - 1; k >= statement.variables() && !is_refuted_; --k) {
    const Term& node = statement.nodes[k];
    for (int i = 0; i < node.arity && is_tight[k] != 0; ++i) {
      if (node.operand_varies[i] &&
          narrow(node.operands[i], preimage_of(node, operands_of(node, ranges_), i, ranges_[k]))) {
        is_tight[node.operands[i]] = 1;
      }
    }
  }
}

std::vector<Face> Region::move_to_faces(std::span<const Restriction> conditions) {
  const Statement& statement = *statement_;
  const Evaluation values(statement, ranges_);
  std::vector<Face> faces;
  for (int i = 0; i < statement.variables() && !is_refuted_; ++i) {
    if (!(width(ranges_[i]) > 1e-14 * mignitude(ranges_[i]))) continue;
    const std::vector<Range> derivatives = values.derivatives_by(i);
    for (const bool up : {false, true}) {
      const Range side = up ? -ranges_[i] : ranges_[i];
      if (derivatives.empty() || side.lower() == -infinity ||
          !is_no_worse(statement, conditions, values, derivatives, up)) {
        continue;
      }
      const Range inner = up ? -statement.box[i].inner : statement.box[i].inner;
      const double least = std::max(side.lower(), inner.lower());
      const Range kept = between(-infinity, statement.nodes[i].is_integer ? ceiling(least) : least);
      if (narrow(i, up ? -kept : kept)) faces.push_back({i, up});
      break;
    }
  }
  return faces;
}

double Region::gain_over(const Region& earlier) const {
  if (is_refuted_) return infinity;
  double gain = 0;
  for (int i = 0; i < statement_->variables(); ++i) {
    const double before = width(earlier[i]);
    const double after = width(ranges_[i]);
    if (before == infinity) {
      gain += after < infinity ? 4 : 0;
    } else if (after < before && before > 1e-10 * magnitude(earlier[i])) {
      gain += std::min(before / after, 4.0) * 0.5 - 0.5;
    }
  }
  return gain;
}

}  // namespace kiteopt::detail::certificate
