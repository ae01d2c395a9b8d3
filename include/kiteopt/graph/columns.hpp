// Finds the unknowns in which all residuals of a fit are linear, and writes each residual as
// φ₀ + Σₖ cₖ φₖ. Each column φₖ is made of parts of its residual, so it is defined wherever that
// is. As a fraction, a residual is such a sum over d₀ + Σₖ cₖ dₖ, where the dₖ do not vary.
//
// The column of an amplitude a may be linear in a fraction m that occurs nowhere else, as in
// a (m f + (1 − m) g). Then a φ(m) is a m φ(1) + a (1 − m) φ(0), and m needs no branching either.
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
    found.divided = !divisors_.empty();
    for (const NodeId divisor : divisors_) roots_.push(divisor);
    // One after the other, each with a node for every root.
    Array<NodeId> columns;
    for (int i = -1; i < variables_; ++i) {
      if (i >= 0 && (linear_ & bit(i)) == 0) continue;
      const Array<NodeId> column = column_of(i);
      const int fraction = i < 0 || found.divided ? -1 : fraction_in_column_of(i);
      for (int part = 0; part < (fraction < 0 ? 1 : 2); ++part) {
        found.variable.data()[found.columns] = i;
        found.fraction.data()[found.columns++] = fraction;
        Array<NodeId> own = column;
        if (fraction >= 0) set_to_end(own, fraction, part == 0);
        for (const NodeId id : own) columns.push(id);
      }
    }
    const int m = found.columns;
    const int first = outputs.size();
    for (int c = 0; c < columns.size(); ++c) outputs.push(columns[c % m * roots_.size() + c / m]);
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
      if (node.op == Op::subtract && node.a == build_.one &&
          build_.graph[node.b].op == Op::variable)
        fractions_ |= uses_[id];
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
    for (int others = 0; others <= variables_; ++others) {
      for (int i = 0; i < variables_; ++i) {
        // A fraction gives way to its amplitude.
        const int rank = std::popcount(clashes[i]) + std::popcount(fractions_ & bit(i));
        if (rank == others && (clashes[i] & (linear_ | bit(i))) == 0) linear_ |= bit(i) & occurring;
      }
    }
    for (int i = 0; i < variables_; ++i) fractions_ &= ~((clashes[i] | linear_) & bit(i));
  }

  // With a node for each root.
  constexpr Array<NodeId> column_of(int variable) {
    const Array<NodeId> factors = factors_of(variable);
    Array<NodeId> column;
    for (const NodeId root : roots_) column.push(or_zero(factors[root]));
    return column;
  }

  [[nodiscard]] constexpr Array<bool> nodes_in(const Array<NodeId>& column) const {
    Array<bool> used(build_.graph.size(), false);
    for (const NodeId id : column) used[id] = true;
    mark_operands(build_.graph, used);
    return used;
  }

  // A fraction that no other column has, or −1.
  constexpr int fraction_in_column_of(int amplitude) {
    Set own = fractions_;
    for (int i = -1; i < variables_ && own != 0; ++i) {
      if (i >= 0 && (linear_ & bit(i)) == 0) continue;
      const Array<bool> used = nodes_in(column_of(i));
      for (int m = 0; m < variables_; ++m) {
        if ((own & bit(m)) != 0 && used[build_.graph.variable(m)] != (i == amplitude))
          own &= ~bit(m);
      }
    }
    return own == 0 ? -1 : std::countr_zero(own);
  }

  // Sets the fraction in the column to 1, or else to 0. It only stands in sums, products and
  // numerators, and a term that it makes 0 is left out.
  constexpr void set_to_end(Array<NodeId>& column, int fraction, bool at_one) {
    const NodeId leaf = build_.graph.variable(fraction);
    const Array<bool> used = nodes_in(column);
    Array<NodeId> image;
    for (NodeId id = 0; id < used.size(); ++id) {
      const Node node = build_.graph[id];
      image.push(id != leaf ? id : (at_one ? build_.one : build_.zero));
      if (!used[id] || node.a == no_node) continue;
      const NodeId a = image[node.a];
      const NodeId b = node.b == no_node ? no_node : image[node.b];
      if (a == node.a && b == node.b) continue;
      const bool scales = node.op == Op::multiply || node.op == Op::divide;
      const bool vanishes = scales && (a == build_.zero || b == build_.zero);
      image[id] = vanishes ? build_.zero : build_.apply(node.op, a, b);
    }
    for (NodeId& id : column) id = image[id];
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
  // The other variables m that occur as 1 − m, and in which all residuals are linear.
  Set fractions_ = 0;
};

}  // namespace kiteopt::detail
