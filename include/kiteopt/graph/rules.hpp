// The derivatives of one node by its operands.
#pragma once

#include "kiteopt/graph/term.hpp"

namespace kiteopt::detail {

// `Order` is First or Second. The rule of operation O gets its operands and its value z.
template <template <class> class Order, class O>
constexpr Order<Term> apply_rule(const Term& a, const Term& b, const Term& z, int n) {
  constexpr bool first = std::is_same_v<Order<Term>, First<Term>>;
  if constexpr (first ? !has_first<O> : !has_second<O>) {
    return {};
  } else if constexpr (std::is_same_v<O, operations::Power>) {
    return {first ? O::first(a, z, n) : O::second(a, z, n)};
  } else if constexpr (first) {
    if constexpr (O::arity == 1) return {O::first(a, z)};
    if constexpr (O::arity > 1) return O::first(a, b, z);
  } else {
    if constexpr (O::arity == 1) return {O::second(a, z)};
    if constexpr (O::arity > 1) return O::second(a, b, z);
  }
}

template <template <class> class Order>
constexpr Order<Term> partials_of(Simplifier& build, NodeId id) {
  const Node node = build.graph[id];
  const Term a(build, node.a);
  const Term b = node.b == no_node ? Term() : Term(build, node.b);
  const Term z(build, id);
  switch (node.op) {
#define KITEOPT_CASE(op, Type) \
  case Op::op: return apply_rule<Order, operations::Type>(a, b, z, static_cast<int>(node.number));
    KITEOPT_OPERATIONS(KITEOPT_CASE)
#undef KITEOPT_CASE
    default: return {};
  }
}

}  // namespace kiteopt::detail
