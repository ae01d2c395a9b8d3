// The nodes of expression templates. A type carries the shape; indices and constants are values.
#pragma once

#include <boost/hana/basic_tuple.hpp>
#include <boost/hana/unpack.hpp>

#include <array>
#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

#include "kiteopt/expression/shared_node.hpp"
#include "kiteopt/graph/exact_value.hpp"
#include "kiteopt/interval/written_bound.hpp"

namespace kiteopt::detail {

// What may stand beside an Expression: another one, a number, or an Interval.
template <class T>
concept Operand = Expression<T> || std::is_arithmetic_v<T> || std::same_as<T, Interval>;

// Writes an operand into a builder: a Graph, or anything with the same functions.
template <class Builder, Operand T>
constexpr auto lower(Builder& builder, const T& operand) {
  if constexpr (std::same_as<T, Interval>) {
    return builder.constant(named(operand, unnamed));
  } else if constexpr (std::is_arithmetic_v<T> || std::same_as<T, Constant>) {
    return builder.constant(Constant(operand));
  } else {
    return operand.lower_into(builder);
  }
}

template <Op op>
struct Leaf : Symbolic {
  int index;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    // In a constant expression, GCC 12 destroys the result of a `?:` too early.
    if (op == Op::variable) return builder.variable(index);
    return builder.parameter(index);
  }
};

template <Op op>
struct Leaves {
  template <std::integral Integer>
  constexpr Leaf<op> operator[](Integer index) const {
    return {{}, static_cast<int>(index)};
  }
};

template <Op op, class... Operands>
struct Apply : Symbolic {
  boost::hana::basic_tuple<Operands...> operands;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    return boost::hana::unpack(operands, [&](const Operands&... each) {
      // Braces evaluate from left to right.
      const std::array lowered{detail::lower(builder, each)...};
      return apply_to(builder, lowered, std::index_sequence_for<Operands...>());
    });
  }

  // Arithmetic on constants, such as 2 * pi, can serve as the bound of a box.
  constexpr operator Interval() const
    requires(op <= Op::divide && (std::convertible_to<Operands, Interval> && ...))
  {
    return boost::hana::unpack(operands, [](Interval a, const auto&... b) {
      if constexpr (op == Op::negate) return -a;
      if constexpr (op == Op::add) return (a + ... + Interval(b));
      if constexpr (op == Op::subtract) return (a - ... - Interval(b));
      if constexpr (op == Op::multiply) return (a * ... * Interval(b));
      if constexpr (op == Op::divide) return (a / ... / Interval(b));
    });
  }

  [[nodiscard]] Exact exact_value() const
    requires(op <= Op::divide && (std::convertible_to<Operands, Interval> && ...))
  {
    return boost::hana::unpack(operands, [](const auto&... each) {
      return exact_arithmetic(op, WrittenBound::exact_of(each)...);
    });
  }

 private:
  template <class Builder, class Lowered, std::size_t... I>
  static constexpr auto apply_to(Builder& builder, const Lowered& lowered,
                                 std::index_sequence<I...> /*indices*/) {
    return builder.apply(op, lowered[I]...);
  }
};

// An expression holds its operands by value, so each nesting of u * u doubles its leaves.
template <class T>
inline constexpr int leaves_of = 1;
template <Op op, class... Operands>
inline constexpr int leaves_of<Apply<op, Operands...>> = (leaves_of<Operands> + ...);

// Near these sizes, one constexpr variable takes gigabytes of the compiler's memory.
#if defined(__clang__)
inline constexpr int most_leaves_held = (1 << 20) - 1;
#else
inline constexpr int most_leaves_held = 1 << 18;
#endif

// A larger expression shares its operands, as a Formula does. No constexpr variable can have this
// type, so the compiler refuses one before it evaluates anything, and quotes the name. A
// static_assert would refuse the uses at run time too, and spell out every leaf of the operands.
struct TooLargeForConstexpr_Use_sqr_Or_Formula : Symbolic {
  std::shared_ptr<const SharedNode> root;

  template <class Builder>
  auto lower_into(Builder& builder) const {
    return lower_shared(builder, *root);
  }
};

using Oversized = TooLargeForConstexpr_Use_sqr_Or_Formula;
template <>
inline constexpr int leaves_of<Oversized> = most_leaves_held + 1;

template <Op op, class... Operands>
constexpr auto make(const Operands&... operands) {
  if constexpr ((leaves_of<Operands> + ...) <= most_leaves_held) {
    return Apply<op, Operands...>{{}, boost::hana::basic_tuple<Operands...>(operands...)};
  } else {
    SharingBuilder builder;
    return Oversized{{},
                     std::make_shared<const SharedNode>(
                         SharingBuilder::apply(op, detail::lower(builder, operands)...))};
  }
}

// term(begin) op ... op term(end − 1), grouped from the left.
template <Op op, class Term>
struct Fold : Symbolic {
  int begin;
  int end;
  Term term;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    if (begin >= end) return detail::lower(builder, op == Op::add ? 0 : 1);
    auto total = detail::lower(builder, term(begin));
    for (int i = begin + 1; i < end; ++i) {
      total = builder.apply(op, total, detail::lower(builder, term(i)));
    }
    return total;
  }
};

// row[i] within a sum over the data.
struct DataCell : Symbolic {
  int column;
  int mark;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    return builder.data_cell(column, mark);
  }
};

struct DataRow {
  // Tells which sum it belongs to.
  int mark;

  template <std::integral Integer>
  constexpr DataCell operator[](Integer column) const {
    return {{}, static_cast<int>(column), mark};
  }
};

template <class Term>
struct RowSum : Symbolic {
  Term row_term;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    const int mark = builder.open_rows();
    return builder.close_rows(detail::lower(builder, row_term(DataRow{mark})), mark);
  }
};

template <Operand T>
constexpr Model to_model(const T& expression, bool maximize = false) {
  Model model;
  model.maximize = maximize;
  model.root = detail::lower(model.graph, expression);
  model.variables = model.graph.variables();
  model.parameters = model.graph.parameters();
  model.data_columns = model.graph.data_columns();
  return model;
}

template <class T>
inline constexpr bool has_fold = false;
template <Op op, class Term>
inline constexpr bool has_fold<Fold<op, Term>> = true;
template <class Term>
inline constexpr bool has_fold<RowSum<Term>> = true;
template <Op op, class... Operands>
inline constexpr bool has_fold<Apply<op, Operands...>> =
    std::disjunction_v<std::bool_constant<has_fold<Operands>>...>;

// Whether lowering it runs a whole function of the user's, as for a trace.
template <class T>
inline constexpr bool calls_users_code = false;
template <Op op, class... Operands>
inline constexpr bool calls_users_code<Apply<op, Operands...>> =
    std::disjunction_v<std::bool_constant<calls_users_code<Operands>>...>;

// The first term of each fold shows nearly all run-time data, at a fraction of the cost of all.
template <class T>
constexpr void call_first_terms(const T& expression) {
  if constexpr (has_fold<T> && requires { expression.term; }) {
    if (expression.begin < expression.end) {
      detail::call_first_terms(expression.term(int{expression.begin}));
    }
  } else if constexpr (has_fold<T> && requires { expression.row_term; }) {
    detail::call_first_terms(expression.row_term(DataRow{0}));
  } else if constexpr (has_fold<T>) {
    boost::hana::unpack(expression.operands,
                        [](const auto&... each) { (detail::call_first_terms(each), ...); });
  }
}

// A constant expression only if the compiler knows the value.
template <class T>
constexpr bool copies(const T& expression) {
  [[maybe_unused]] const T copy(expression);
  return true;
}

// The second test is exact but dear, so it only confirms a failure of the first.
template <const auto& f>
concept KnownToCompiler = requires {
  requires !calls_users_code<std::remove_cvref_t<decltype(f)>>;
  typename std::bool_constant<(detail::call_first_terms(f), detail::copies(f))>;
} || requires { typename std::bool_constant<(detail::to_model(f), true)>; };

// The deduced return type makes the compiler check this at the call, ahead of other errors.
template <bool known>
constexpr auto require_constexpr() {
  static_assert(known,
                "kiteopt: the objective f of minimize<f> and the like must be declared constexpr "
                "(static constexpr in a function), as must all that its terms read or call. For "
                "run-time data, such as a std::vector, build a Formula and call "
                "minimize(formula, box), or use the parameters p[i]. For code that is not "
                "constexpr, write trace(n, function) in place of trace<n>(function).");
}

// Past this size a solver takes minutes to compile, however few of the leaves differ.
inline constexpr int most_leaves_compiled = 1 << 17;

// Whether a solver can be specialized to f. If not, the compiler's first error says what to do.
template <const auto& f>
constexpr auto can_specialize() {
  constexpr bool small = leaves_of<std::remove_cvref_t<decltype(f)>> <= most_leaves_compiled;
  static_assert(small,
                "kiteopt: the objective is too large to compile, as each use of a part copies it. "
                "Write sqr(u) for u * u, or build a Formula, which shares its parts.");
  if constexpr (!small) {
    return false;
  } else {
    require_constexpr<KnownToCompiler<f>>();
    // This second error names what is not constant.
    if constexpr (!KnownToCompiler<f>) static_assert((detail::to_model(f), true));
    return KnownToCompiler<f>;
  }
}

// A local variable cannot be the argument of `const auto& f`, and the compiler would only say that
// no function matches. It can be converted to this, so an overload can say more. That overload is
// not viable for a constexpr objective, which leaves minimize<f> the name of a single function.
struct AnyObjective {
  template <Expression T>
  constexpr AnyObjective(const T& f) : known(__builtin_constant_p(detail::copies(f)) != 0) {}

  bool known;
};

}  // namespace kiteopt::detail
