// All operations, and the way from an Op to its struct.
#pragma once

#include "kiteopt/graph/op.hpp"
#include "kiteopt/graph/operations/arithmetic.hpp"
#include "kiteopt/graph/operations/conditions.hpp"
#include "kiteopt/graph/operations/divided_differences.hpp"
#include "kiteopt/graph/operations/elementary.hpp"
#include "kiteopt/graph/operations/forms.hpp"
#include "kiteopt/graph/operations/piecewise.hpp"
#include "kiteopt/graph/operations/rows.hpp"
#include "kiteopt/graph/operations/special.hpp"

namespace kiteopt::detail {

template <Op op>
struct Definition;

#define KITEOPT_DEFINITION(op, Type) \
  template <>                        \
  struct Definition<Op::op> : operations::Type {};
KITEOPT_OPERATIONS(KITEOPT_DEFINITION)
#undef KITEOPT_DEFINITION

// What graph code needs to know of an operation.
struct Traits {
  const char* name = "";
  int arity = 0;
  int cost = 0;
  bool nonnegative = false;
  bool costly = false;
  bool has_regularity = false;
  bool has_second = false;
  bool narrows_first = false;
  bool narrows_second = false;
};

// Whether a member of this name exists, overloaded or not: if so, the name is ambiguous in a class
// that inherits it twice. This asks without instantiating the member.
#define KITEOPT_MEMBER_TEST(member)                \
  struct Declares_##member {                       \
    int member;                                    \
  };                                               \
  template <class O>                               \
  struct Probe_##member : O, Declares_##member {}; \
  template <class O>                               \
  concept has_##member = !requires { &Probe_##member<O>::member; };
// NOLINTBEGIN(bugprone-macro-parentheses)
KITEOPT_MEMBER_TEST(regularity)
KITEOPT_MEMBER_TEST(approximate)
KITEOPT_MEMBER_TEST(first)
KITEOPT_MEMBER_TEST(second)
KITEOPT_MEMBER_TEST(narrow_first)
KITEOPT_MEMBER_TEST(narrow_second)
KITEOPT_MEMBER_TEST(start)
KITEOPT_MEMBER_TEST(value_in_line)
// NOLINTEND(bugprone-macro-parentheses)
#undef KITEOPT_MEMBER_TEST

template <class O>
inline constexpr Traits traits_of{O::name,
                                  O::arity,
                                  O::cost,
                                  O::nonnegative,
                                  O::costly,
                                  has_regularity<O>,
                                  has_second<O>,
                                  has_narrow_first<O>,
                                  has_narrow_second<O>};

// Indexed by Op; the last four are the leaves. A plain array, because it is read in every step of
// constant evaluation, where a call costs much more than an index.
inline constexpr Traits all_traits[] = {
#define KITEOPT_TRAITS(op, Type) traits_of<operations::Type>,
    KITEOPT_OPERATIONS(KITEOPT_TRAITS)
#undef KITEOPT_TRAITS
        {"constant"},
    {"x"},
    {"p"},
    {"row"}};

constexpr const Traits& traits(Op op) { return all_traits[static_cast<int>(op)]; }

}  // namespace kiteopt::detail
