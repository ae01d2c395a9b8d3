// Finds the unknowns in which all residuals of a fit are linear, and writes each residual as
// φ₀ + Σₖ cₖ φₖ. Each column φₖ is made of parts of its residual, so it is defined wherever that
// is. As a fraction, a residual is such a sum over d₀ + Σₖ cₖ dₖ, where the dₖ do not vary.
#pragma once

#include <bit>

#include "kiteopt/graph/affine_forms.hpp"
#include "kiteopt/graph/fractions.hpp"
#include "kiteopt/graph/residuals.hpp"
#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

class ColumnFinder {
 public:
  // With `none`, each residual is its one column φ₀.
  enum class Split : std::uint8_t { none, as_sums, as_fractions };

  // The graph is simplified, and has at most `most_fitted` variables.
  constexpr ColumnFinder(Simplifier& build, Residuals& residuals, int variables, Split split)
      : build_(build), variables_(variables) {
    for (int k = 0; k < residuals.loops().size(); ++k) roots_.push(residuals.value(k));
    if (split == Split::as_fractions) divisors_ = clear_fractions(build, roots_);
    find_uses();
    if (split != Split::none) choose_linear();
    for (const NodeId divisor : divisors_) linear_ = (uses_[divisor] & ~linear_) == 0 ? linear_ : 0;
  }

  // Of the linear unknowns.
  [[nodiscard]] constexpr int count() const { return std::popcount(linear_); }

  // Appends the columns of each residual, and then those of each divisor, to the outputs of a tape,
  // and writes all of these as affine forms. It has no columns if they have too many slopes.
  constexpr LinearUnknowns write(Array<NodeId>& outputs) {
    LinearUnknowns found{};
    found.variable.data()[found.columns++] = -1;
    found.divided = !divisors_.empty();
    for (int i = 0; i < variables_; ++i) {
      if ((linear_ & bit(i)) != 0) found.variable.data()[found.columns++] = i;
    }
    const int m = found.columns;
    const int first = outputs.size();
    for (const NodeId divisor : divisors_) roots_.push(divisor);
    for (int c = 0; c < roots_.size() * m; ++c) outputs.push(no_node);
    for (int k = 0; k < m; ++k) {
      const Array<NodeId> factors = factors_of(found.variable_of(k));
      for (int r = 0; r < roots_.size(); ++r)
        outputs[first + r * m + k] = or_zero(factors[roots_[r]]);
    }
    AffineForms::rewrite(build_, outputs);
    const Array<SymbolSet> symbols = symbols_of(build_.graph);
    for (int k = 0; k < m; ++k) {
      Set depends = 0;
      for (int c = first + k; c < outputs.size(); c += m) depends |= symbols[outputs[c]];
      if (found.slopes + std::popcount(depends) > most_slopes) return {};
      for (; depends != 0; depends &= depends - 1, ++found.slopes) {
        found.slope_variable.data()[found.slopes] = std::countr_zero(depends);
        found.slope_column.data()[found.slopes] = k;
      }
      found.first_slope.data()[k + 1] = found.slopes;
    }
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

  Simplifier& build_;
  int variables_;
  Array<NodeId> roots_;
  Array<NodeId> divisors_;
  NodeId top_ = 0;
  Array<bool> used_;
  Array<Set> uses_;
  Set linear_ = 0;
};

}  // namespace kiteopt::detail
