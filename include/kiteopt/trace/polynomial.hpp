// Polynomials in the nodes of a graph, with exact coefficients and whole exponents of either sign.
// They are small: one that grows too long, or whose coefficients would be rounded, is `lost`.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct Monomial {
  static constexpr int most_factors = 6;
  struct Factor {
    NodeId node = no_node;
    int exponent = 0;
  };

  constexpr Monomial() = default;
  constexpr explicit Monomial(Interval number) : coefficient(number) {}

  Interval coefficient{1.0};
  int size = 0;
  // In the order of their nodes.
  Factor factors[most_factors]{};

  [[nodiscard]] constexpr int exponent_of(NodeId node) const {
    for (int k = 0; k < size; ++k) {
      if (factors[k].node == node) return factors[k].exponent;
    }
    return 0;
  }

  [[nodiscard]] constexpr bool is_like(const Monomial& other) const {
    for (int k = 0; k < size && size == other.size; ++k) {
      if (factors[k].node != other.factors[k].node ||
          factors[k].exponent != other.factors[k].exponent)
        return false;
    }
    return size == other.size;
  }

  // False if there is no room.
  constexpr bool multiply_by(Factor factor) {
    int place = 0;
    while (place < size && factors[place].node < factor.node) ++place;
    if (place == size || factors[place].node != factor.node) {
      if (size == most_factors) return false;
      for (int k = size++; k > place; --k) factors[k] = factors[k - 1];
      factors[place] = {factor.node, 0};
    }
    const int exponent = factors[place].exponent += factor.exponent;
    if (exponent == 0) {
      for (--size; place < size; ++place) factors[place] = factors[place + 1];
    }
    return -64 <= exponent && exponent <= 64;
  }
};

struct Polynomial {
  static constexpr int most_terms = 24;

  // No two are alike, and none is zero.
  Array<Monomial> terms;
  bool lost = false;

  static constexpr Polynomial of(Interval coefficient, NodeId node = no_node, int exponent = 1) {
    Monomial term{coefficient};
    if (node != no_node) term.multiply_by({node, exponent});
    Polynomial made;
    made.add(term);
    return made;
  }

  constexpr void add(const Monomial& term) {
    int k = 0;
    while (k < terms.size() && !terms[k].is_like(term)) ++k;
    if (k == terms.size()) {
      terms.push(term);
    } else {
      terms[k].coefficient = terms[k].coefficient + term.coefficient;
    }
    lost = lost || !is_point(terms[k].coefficient) || terms.size() > most_terms;
    if (!same(terms[k].coefficient, 0)) return;
    const Monomial last = terms.pop();
    if (k < terms.size()) terms[k] = last;
  }

  constexpr void add_product(const Monomial& factor, const Polynomial& other) {
    lost = lost || other.lost;
    for (int k = 0; k < other.terms.size() && !lost; ++k) {
      Monomial term = other.terms[k];
      term.coefficient = term.coefficient * factor.coefficient;
      for (int j = 0; j < factor.size; ++j) lost = !term.multiply_by(factor.factors[j]) || lost;
      add(term);
    }
  }

  [[nodiscard]] constexpr Polynomial times(const Polynomial& other) const {
    Polynomial product{{}, lost || other.lost};
    for (const Monomial& term : terms) product.add_product(term, other);
    return product;
  }

  // The node has no negative exponent here.
  [[nodiscard]] constexpr Polynomial with(NodeId node, const Polynomial& value) const {
    Polynomial result{{}, lost};
    for (Monomial term : terms) {
      const int exponent = term.exponent_of(node);
      if (exponent == 0) {
        result.add(term);
        continue;
      }
      term.multiply_by({node, -exponent});
      Polynomial power = value;
      for (int k = 1; k < exponent; ++k) power = power.times(value);
      result.add_product(term, power);
    }
    return result;
  }
};

}  // namespace kiteopt::detail
