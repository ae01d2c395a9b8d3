#include "kiteopt/formula.hpp"

#include <utility>

#include "core/limits.hpp"
#include "kiteopt/interval/rounding.hpp"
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

Result minimize(const Formula& f, const Box& box, const Options& options, const Method& method) {
  return detail::solve_formula(f, box, options, method, false);
}

Result maximize(const Formula& f, const Box& box, const Options& options, const Method& method) {
  return detail::solve_formula(f, box, options, method, true);
}

}  // namespace kiteopt
