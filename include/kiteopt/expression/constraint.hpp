// Constraints in expression templates.
#pragma once

#include "kiteopt/expression/nodes.hpp"

namespace kiteopt::detail {

struct ConstraintBase {
  template <std::same_as<bool> Truth>
  constexpr operator Truth() const {
    static_assert(
        !std::same_as<Truth, bool>,
        "kiteopt: an expression has no single value to compare or branch on. "
        "Write chi(a, b, c), which is b where a <= 0 and c elsewhere, or run the "
        "code on Traced, with trace() of <kiteopt/trace.hpp>. A constraint goes to subject_to.");
    return false;
  }
};

// It has `restrict(builder, node)`, which gives that node where the constraint holds.
template <class T>
concept AnyConstraint = std::derived_from<T, ConstraintBase>;

// `kind` is a condition.
template <Op kind, class Function>
struct OneConstraint : ConstraintBase {
  Function function;

  template <class Builder, class Node>
  constexpr auto restrict(Builder& builder, const Node& node) const {
    return builder.apply(kind, node, detail::lower(builder, function));
  }
};

template <Op kind, class Function>
constexpr OneConstraint<kind, Function> constraint_on(const Function& function) {
  return {{}, function};
}

template <class Term>
struct ConstraintRange : ConstraintBase {
  int begin;
  int end;
  Term term;

  template <class Builder, class Node>
  constexpr auto restrict(Builder& builder, Node node) const {
    for (int i = begin; i < end; ++i) node = term(i).restrict(builder, node);
    return node;
  }
};

template <class Objective, class... Constraints>
struct SubjectTo : Symbolic {
  Objective objective;
  boost::hana::basic_tuple<Constraints...> constraints;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    auto node = detail::lower(builder, objective);
    boost::hana::unpack(constraints, [&](const Constraints&... each) {
      ((node = each.restrict(builder, node)), ...);
    });
    return node;
  }
};

}  // namespace kiteopt::detail
