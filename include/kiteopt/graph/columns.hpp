// Finds the unknowns in which all residuals of a fit are linear, and writes each residual as
// φ₀ + Σₖ cₖ φₖ. Each column φₖ is made of parts of its residual, so it is defined wherever that
// is. As a fraction, a residual is such a sum over d₀ + Σₖ cₖ dₖ, where the dₖ do not vary.
#pragma once

#include <bit>

#include "kiteopt/graph/fractions.hpp"
#include "kiteopt/graph/levels.hpp"
#include "kiteopt/graph/residuals.hpp"
#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

class ColumnFinder {
 public:
  // The graph is simplified, and has at most `most_fitted` variables.
  constexpr ColumnFinder(Simplifier& build, Residuals& residuals, int variables, bool as_fractions)
      : build_(build), residuals_(residuals), variables_(variables) {
    for (int k = 0; k < residuals.loops().size(); ++k) roots_.push(residuals.value(k));
    if (as_fractions) divisors_ = clear_fractions(build, roots_);
    find_uses();
    choose_linear();
    for (const NodeId divisor : divisors_) linear_ = (uses_[divisor] & ~linear_) == 0 ? linear_ : 0;
  }

  // Of the linear unknowns.
  [[nodiscard]] constexpr int count() const { return std::popcount(linear_); }

  // Appends the outputs of the two tapes. It has no columns if it is past a budget.
  constexpr LinearUnknowns write(Array<NodeId>& on_box, Array<NodeId>& values,
                                 std::int64_t budget) {
    LinearUnknowns found{.columns = 1,
                         .derivatives = 0,
                         .divided = !divisors_.empty(),
                         .variable = {-1},
                         .first_derivative = {},
                         .derivative_variable = {}};
    for (int i = 0; i < variables_; ++i) {
      if ((linear_ & bit(i)) != 0) found.variable.data()[found.columns++] = i;
    }
    const int m = found.columns;
    columns_ = Array<NodeId>(roots_.size() * m, no_node);
    Array<NodeId> below(divisors_.size() * m, no_node);
    for (int k = 0; k < m; ++k) {
      const Array<NodeId> factors = factors_of(found.variable_of(k));
      for (int r = 0; r < roots_.size(); ++r) columns_[r * m + k] = or_zero(factors[roots_[r]]);
      for (int r = 0; r < divisors_.size(); ++r) below[r * m + k] = or_zero(factors[divisors_[r]]);
    }
    if (!differentiate(m, budget) || !list_derivatives(found)) return {};
    for (int c = 0; c < columns_.size(); ++c) {
      values.push(columns_[c]);
      on_box.push(columns_[c]);
      on_box.push(levels_[c]);
      for (int t = found.begin(c % m); t < found.end(c % m); ++t)
        on_box.push(derivatives_[c * variables_ + found.along(t)]);
    }
    for (const NodeId id : below) on_box.push(id);
    return found;
  }

 private:
  // Of variables, one bit for each.
  using Set = unsigned;

  static constexpr Set bit(int variable) { return 1U << static_cast<unsigned>(variable); }
  [[nodiscard]] constexpr Set uses(NodeId id) const { return id == no_node ? 0 : uses_[id]; }
  [[nodiscard]] constexpr NodeId or_zero(NodeId id) const {
    return id == no_node ? build_.zero : id;
  }

  constexpr void find_uses() {
    top_ = build_.graph.size() - 1;
    used_ = Array<bool>(top_ + 1, false);
    for (const NodeId root : roots_) used_[root] = true;
    for (const NodeId divisor : divisors_) used_[divisor] = true;
    mark_operands(build_.graph, used_);
    uses_ = Array<Set>(top_ + 1, 0);
    for (NodeId id = 0; id <= top_; ++id) {
      const Node& node = build_.graph[id];
      if (!used_[id]) continue;
      uses_[id] = node.op == Op::variable ? bit(static_cast<int>(node.number))
                                          : uses(node.a) | uses(node.b) | uses(node.c);
    }
  }

  // Two variables clash if they cannot both be linear. One that clashes with itself is not.
  constexpr void choose_linear() {
    Array<Set> clashes(variables_, 0);
    const auto clash = [&](Set these, Set those) {
      for (int i = 0; i < variables_; ++i)
        clashes[i] |= ((these & bit(i)) != 0 ? those : 0) | ((those & bit(i)) != 0 ? these : 0);
    };
    Set occurring = 0;
    for (NodeId id = 0; id <= top_; ++id) {
      const Node& node = build_.graph[id];
      occurring |= uses_[id];
      if (uses_[id] == 0 || node.op == Op::variable || node.op == Op::add ||
          node.op == Op::subtract || node.op == Op::negate)
        continue;
      const Set inside = node.op == Op::divide ? uses(node.b) : uses_[id];
      if (node.op == Op::multiply) {
        clash(uses(node.a), uses(node.b));
      } else {
        clash(inside, inside);
      }
    }
    for (int others = 0; others < variables_; ++others) {
      for (int i = 0; i < variables_; ++i) {
        if (std::popcount(clashes[i]) == others && (clashes[i] & (linear_ | bit(i))) == 0)
          linear_ |= bit(i) & occurring;
      }
    }
  }

  // For each node, the factor of this linear unknown in it, or for −1 what is left without them.
  // no_node is zero.
  constexpr Array<NodeId> factors_of(int variable) {
    Array<NodeId> factor(top_ + 1, no_node);
    for (NodeId id = 0; id <= top_; ++id) {
      if (!used_[id]) continue;
      const Node node = build_.graph[id];
      if ((uses_[id] & linear_) == 0) {
        factor[id] = variable < 0 ? id : no_node;
      } else if (node.op == Op::variable) {
        factor[id] = static_cast<int>(node.number) == variable ? build_.one : no_node;
      } else {
        factor[id] = factor_in(node, factor);
      }
    }
    return factor;
  }

  // Of a sum, a product or a quotient, from those of its operands.
  constexpr NodeId factor_in(const Node& node, const Array<NodeId>& factor) {
    if (node.op == Op::multiply || node.op == Op::divide) {
      const bool first = (uses_[node.a] & linear_) != 0;
      const NodeId inner = factor[first ? node.a : node.b];
      return inner == no_node ? no_node : build_.apply(node.op, inner, first ? node.b : node.a);
    }
    const NodeId second = node.b == no_node ? no_node : factor[node.b];
    if (factor[node.a] == no_node && second == no_node) return no_node;
    return build_.apply(node.op, or_zero(factor[node.a]), or_zero(second));
  }

  // The columns of one term are taken together, by way of a node that depends on them all.
  constexpr bool differentiate(int m, std::int64_t budget) {
    Graph& graph = build_.graph;
    for (int first = 0, end = 0; first < roots_.size(); first = end) {
      while (end < roots_.size() && residuals_.are_of_one_term(first, end)) ++end;
      Array<NodeId> some;
      NodeId all = build_.zero;
      for (int c = first * m; c < end * m; ++c) {
        some.push(columns_[c]);
        all = graph.apply(Op::add, all, columns_[c]);
      }
      const Array<NodeId> level = levels_below(graph, all);
      const Array<NodeId> derivatives = Derivatives(build_, all, variables_).jacobian(some, budget);
      if (derivatives.empty()) return false;
      for (const NodeId id : some) levels_.push(level_or_smooth(graph, level[id]));
      for (const NodeId id : derivatives) derivatives_.push(id);
    }
    return true;
  }

  constexpr bool list_derivatives(LinearUnknowns& found) const {
    for (int k = 0; k < found.columns; ++k) {
      Set depends = 0;
      for (int c = k; c < columns_.size(); c += found.columns) {
        for (int i = 0; i < variables_; ++i)
          depends |= derivatives_[c * variables_ + i] != build_.zero ? bit(i) : 0;
      }
      if (found.derivatives + std::popcount(depends) > most_derivatives) return false;
      for (int i = 0; i < variables_; ++i) {
        if ((depends & bit(i)) != 0) found.derivative_variable.data()[found.derivatives++] = i;
      }
      found.first_derivative.data()[k + 1] = found.derivatives;
    }
    return true;
  }

  Simplifier& build_;
  Residuals& residuals_;
  int variables_;
  Array<NodeId> roots_;
  Array<NodeId> divisors_;
  NodeId top_ = 0;
  Array<bool> used_;
  Array<Set> uses_;
  Set linear_ = 0;
  // Those of one residual after another, and for each its level and its whole gradient.
  Array<NodeId> columns_;
  Array<NodeId> levels_;
  Array<NodeId> derivatives_;
};

}  // namespace kiteopt::detail
