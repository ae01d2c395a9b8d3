#include "kiteopt/formula.hpp"

#include <utility>

#include "core/interpreter.hpp"
#include "core/limits.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/kernel/arguments.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt {
namespace detail {
namespace {

Result solve_formula(const Formula& f, const Box& box, const Options& options, const Method& method,
                     bool maximize) {
  return within_limits(box, options, maximize, [&](Limits& limits) {
    Model model = with_nearest_rounding([&] { return to_model(f, maximize); });
    return GenericSolver(std::move(model), method).solve(box, options, limits);
  });
}

}  // namespace
}  // namespace detail

Interval detail::enclose_constant(const Model& model) {
  if (model.variables + model.parameters + model.data_columns > 0)
    throw std::invalid_argument(
        "kiteopt: enclose takes no variables, parameters or rows; for those there is Kernels");
  const Program program = with_nearest_rounding([&] { return compile(simplify(model), {}); });
  return with_upward_rounding([&] {
    const Interpreted code(program);
    Machine<Interpreted, Intervals<double>> machine(
        code, bind_constants(program.layout, code.tables(), {}));
    const auto outputs = machine.run<Tape::value>();
    return outputs.level() == regularity::nowhere ? Interval::empty() : lane(outputs.value(), 0);
  });
}

Result minimize(const Formula& f, const Box& box, const Options& options, const Method& method) {
  return detail::solve_formula(f, box, options, method, false);
}

Result maximize(const Formula& f, const Box& box, const Options& options, const Method& method) {
  return detail::solve_formula(f, box, options, method, true);
}

}  // namespace kiteopt
