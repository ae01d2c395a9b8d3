// Expressions that are made at run time, and random ones.
#pragma once

#include <string>
#include <vector>

#include "graph/cases.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::testing {

using detail::Graph;
using detail::Model;
using detail::NodeId;
using detail::Op;

// A node of a graph, as it is written: nothing is simplified.
struct Expr {
  Graph* graph = nullptr;
  NodeId id = detail::no_node;

  [[nodiscard]] Expr number(Constant c) const { return {graph, graph->constant(c)}; }
};

inline Expr call(Op op, Expr a, Expr b = {}, Expr c = {}) {
  return {a.graph, a.graph->apply(op, a.id, b.id, c.id)};
}

inline Expr operator-(Expr a) { return call(Op::negate, a); }
inline Expr square(Expr a) { return call(Op::sqr, a); }

#define KITEOPT_OPERATOR(symbol, op)                                                       \
  inline Expr operator symbol(Expr a, Expr b) { return call(Op::op, a, b); }               \
  inline Expr operator symbol(Expr a, Constant b) { return call(Op::op, a, a.number(b)); } \
  inline Expr operator symbol(Constant a, Expr b) { return call(Op::op, b.number(a), b); }
KITEOPT_OPERATOR(+, add)
KITEOPT_OPERATOR(-, subtract)
KITEOPT_OPERATOR(*, multiply)
KITEOPT_OPERATOR(/, divide)
#undef KITEOPT_OPERATOR

// The enclosure of n / 10.
Constant tenths(int n);

// Mostly small integers and halves, so that kinks, jumps and ends of domains coincide.
Constant random_constant(Random& random);

enum class Palette : std::uint8_t {
  smooth,      // smooth everywhere, and of moderate size
  everything,  // all operations
};

// Has about `size` operations, and shares some of its parts.
Expr random_expression(Random& random, std::vector<Expr> leaves, int size, Palette palette);

// The same expression for each `seed`, in the leaves and in the numbers of one row.
Expr random_term(std::uint64_t seed, std::vector<Expr> leaves, const std::vector<Expr>& row,
                 Palette palette);

// Of enough terms of one shape to be rolled, among others. Some are repeated measurements.
Expr random_sum(Random& random, const std::vector<Expr>& leaves, Palette palette);

std::vector<Expr> variables_of(Graph& graph, int count);

// In Minibex, so that `kiteopt solve` can repeat a failure.
std::string text_of(const Graph& graph, NodeId id);
std::string text_of(Interval value);
std::string text_of(const std::vector<Interval>& box);

}  // namespace kiteopt::testing
