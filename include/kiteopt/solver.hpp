// One specialized solver for many solves.
//
//   Solver<misfit> solver({{0, 5}, {0, 3}}, {.value_only = true});
//   for (const auto& values : sets) std::cout << solver.solve(values).minimum.upper();
//
// Each solve gives what `minimize` would. But a Solver keeps its memory, so that a solve like an
// earlier one allocates nothing. One thread at a time may use it.
#pragma once

#include <concepts>
#include <initializer_list>
#include <iterator>
#include <utility>
#include <vector>

#include "kiteopt/kiteopt.hpp"
#include "kiteopt/solver/repeated_solves.hpp"

namespace kiteopt {
namespace detail {

// Any range of doubles or of enclosures, and any range of such ranges.
template <class Range>
concept ValueRange = requires(const Range& range) {
  { *std::begin(range) } -> std::convertible_to<Interval>;
};
template <class Range>
concept RowRange = !ValueRange<Range> && requires(const Range& range) {
  { *std::begin(*std::begin(range)) } -> std::convertible_to<Interval>;
};
template <class Range>
concept SolveInput = ValueRange<Range> || RowRange<Range>;

template <SolveInput Range>
void set_input(Options& options, const Range& input) {
  if constexpr (ValueRange<Range>) {
    // In place, as the input may be these very parameters, or a part of them.
    std::size_t count = 0;
    for (const Interval value : input) {
      if (count == options.parameters.size()) options.parameters.emplace_back();
      options.parameters[count++] = value;
    }
    options.parameters.resize(count);
  } else {
    options.data.assign(input);
  }
}

template <const auto& f, Method method, bool maximizing>
class BasicSolver {
 public:
  explicit BasicSolver(Box box, Options options = {})
      : solves_(solve_once, std::move(box), std::move(options)) {}

  // Each argument is the parameters, or the rows of data, or a Box. It takes the place of the
  // earlier one, for later solves too. The result stays as it is until the next solve.
  template <class... Inputs>
    requires((SolveInput<Inputs> || std::same_as<Inputs, Box>) && ...)
  const Result& solve(const Inputs&... inputs) {
    (set(inputs), ...);
    return solves_.solve();
  }
  const Result& solve(std::initializer_list<Interval> parameters) {
    set(parameters);
    return solves_.solve();
  }

  // One result for each of many sets of parameters, or of rows. Options::threads sets are solved at
  // a time, and the limits hold for each by itself.
  template <class Sets>
    requires SolveInput<std::remove_cvref_t<decltype(*std::begin(std::declval<const Sets&>()))>>
  [[nodiscard]] std::vector<Result> solve_each(const Sets& sets) const {
    std::vector<decltype(std::begin(sets))> places;
    for (auto place = std::begin(sets); place != std::end(sets); ++place) places.push_back(place);
    return solves_.solve_each(places.size(),
                              [&](std::size_t k, Options& own) { set_input(own, *places[k]); });
  }

  // Those of the next solve.
  [[nodiscard]] Box& box() { return solves_.box; }
  [[nodiscard]] Options& options() { return solves_.options; }

 private:
  static Result solve_once(const Box& box, const Options& options) {
    if constexpr (maximizing) {
      return maximize<f, method>(box, options);
    } else {
      return minimize<f, method>(box, options);
    }
  }

  void set(const Box& box) { solves_.box = box; }
  template <SolveInput Range>
  void set(const Range& input) {
    set_input(solves_.options, input);
  }

  RepeatedSolves solves_;
};

}  // namespace detail

template <const auto& f, Method method = methods::automatic>
using Solver = detail::BasicSolver<f, method, false>;

template <const auto& f, Method method = methods::automatic>
using MaximizingSolver = detail::BasicSolver<f, method, true>;

// The same as Solver's member, without keeping the solver.
template <const auto& f, Method method = methods::automatic, class Sets>
std::vector<Result> solve_each(const Box& box, const Sets& sets, const Options& options = {}) {
  return Solver<f, method>(box, options).solve_each(sets);
}

}  // namespace kiteopt
