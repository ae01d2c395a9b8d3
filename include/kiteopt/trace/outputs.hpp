// What a traced function may return: one value, or a container of them.
#pragma once

#include <exception>
#include <iterator>
#include <optional>
#include <tuple>

#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/trace/traced.hpp"

namespace kiteopt::detail {

template <class T>
concept OneValue = std::same_as<T, Traced> || Traceable<T>;

template <class T>
concept FixedValues = requires { std::tuple_size<T>::value; };

// One of Eigen's.
template <class T>
concept MatrixOfValues =
    requires(const T& matrix) { matrix.eval().coeff(matrix.rows(), matrix.cols()); };

// The deduced return type makes the compiler check this at the call, ahead of other errors.
template <class Value>
constexpr auto check_traced_result() {
  static_assert(!std::same_as<Value, bool> && !std::is_void_v<Value>,
                "kiteopt: the traced function must return its value. If it writes residuals, as a "
                "Ceres functor does, give it a std::array<Traced, n> and return that.");
}

// A matrix goes column by column.
template <class Value, class Visit>
constexpr void for_each_value(Value& value, Visit visit) {
  using Plain = std::remove_const_t<Value>;
  if constexpr (OneValue<Plain>) {
    visit(value);
  } else if constexpr (MatrixOfValues<Plain>) {
    for (decltype(value.cols()) j = 0; j < value.cols(); ++j) {
      for (decltype(value.rows()) i = 0; i < value.rows(); ++i) visit(value(i, j));
    }
  } else if constexpr (requires { std::begin(value); }) {
    for (auto& each : value) visit(each);
  } else {
    std::apply([&](auto&... each) { (visit(each), ...); }, value);
  }
}

// Runs the function on each of its paths.
template <class Function>
constexpr Array<NodeId> joined_outputs(Recording& recording, Function function) {
  Paths paths(recording.branches);
  Array<NodeId> outputs;
  const auto take = [&](const Traced& each) {
    outputs.push(TracedAccess::value(each).as_output(recording));
  };
  do {
    outputs.truncate(0);
    const auto& value = function();
    if constexpr (MatrixOfValues<std::remove_cvref_t<decltype(value)>>) {
      const auto& entries = value.eval();
      for_each_value(entries, take);
    } else {
      for_each_value(value, take);
    }
  } while (paths.needs_another_run(outputs));
  return outputs;
}

// A Traced, or what stores nothing else.
template <class T>
concept HoldsTraced = std::same_as<T, Traced> || std::same_as<typename T::value_type, Traced> ||
                      std::same_as<typename T::Scalar, Traced>;

// The same for a part, as a value like those that it returns.
template <class Value, class Part>
Value joined_value(Recording& recording, Part& part) {
  std::optional<Value> last;
  const ScopeExit note_exception([&recording, before = std::uncaught_exceptions()] {
    if (std::uncaught_exceptions() > before) recording.has_broken_part = true;
  });
  const Array<NodeId> outputs =
      joined_outputs(recording, [&]() -> const Value& { return last.emplace(part()); });
  int k = 0;
  for_each_value(*last,
                 [&](Traced& each) { each = TracedAccess::make({recording, outputs[k++]}); });
  return *last;
}

// A solver counts variables and parameters by the last that it uses. So an output that lacks the
// last of either gets the term 0 · leaf.
constexpr void mention_last_leaves(Graph& graph, Array<NodeId>& outputs) {
  for (const bool is_variable : {true, false}) {
    const int count = is_variable ? graph.variables() : graph.parameters();
    if (count == 0) continue;
    const NodeId leaf = is_variable ? graph.variable(count - 1) : graph.parameter(count - 1);
    Array<bool> has_leaf(graph.size(), false);
    has_leaf[leaf] = true;
    for (NodeId id = leaf + 1; id < has_leaf.size(); ++id) {
      for (const NodeId operand : {graph[id].a, graph[id].b, graph[id].c})
        has_leaf[id] = has_leaf[id] || (operand != no_node && has_leaf[operand]);
    }
    for (NodeId& output : outputs) {
      if (!has_leaf[output])
        output = graph.apply(Op::add, output, graph.apply(Op::multiply, graph.constant(0), leaf));
    }
  }
}

}  // namespace kiteopt::detail
