// The derivatives of one node by its operands.
#pragma once

#include "kiteopt/graph/term.hpp"

namespace kiteopt::detail {

template <class O>
constexpr First<Term> first_derivatives(const Term& a, const Term& b, const Term& z, int n) {
  if constexpr (!has_first<O>) {
    return {};
  } else if constexpr (std::is_same_v<O, operations::Power>) {
    return {O::first(a, z, n)};
  } else if constexpr (O::arity == 1) {
    return {O::first(a, z)};
  } else {
    return O::first(a, b, z);
  }
}

template <class O>
constexpr Second<Term> second_derivatives(const Term& a, const Term& b, const Term& z, int n) {
  if constexpr (!has_second<O>) {
    return {};
  } else if constexpr (std::is_same_v<O, operations::Power>) {
    return {O::second(a, z, n)};
  } else if constexpr (O::arity == 1) {
    return {O::second(a, z)};
  } else {
    return O::second(a, b, z);
  }
}

#define KITEOPT_CASE(op, Type) \
  case Op::op: return KITEOPT_RULE_OF<operations::Type>(a, b, z, static_cast<int>(node.number));
#define KITEOPT_DISPATCH                                           \
  const Node node = build.graph[id];                               \
  const Term a(build, node.a);                                     \
  const Term b = node.b == no_node ? Term() : Term(build, node.b); \
  const Term z(build, id);                                         \
  switch (node.op) {                                               \
    KITEOPT_OPERATIONS(KITEOPT_CASE)                               \
    default: return {};                                            \
  }
#define KITEOPT_RULE_OF first_derivatives
constexpr First<Term> first_of(Simplifier& build, NodeId id) { KITEOPT_DISPATCH }
#undef KITEOPT_RULE_OF
#define KITEOPT_RULE_OF second_derivatives
constexpr Second<Term> second_of(Simplifier& build, NodeId id) { KITEOPT_DISPATCH }
#undef KITEOPT_RULE_OF
#undef KITEOPT_DISPATCH
#undef KITEOPT_CASE

}  // namespace kiteopt::detail
