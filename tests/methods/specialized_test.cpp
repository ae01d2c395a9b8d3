// The steps that `auto` leaves out, fixed at compile time.
#include "kiteopt/expression.hpp"
#include "kiteopt/minimize.hpp"
#include "solver/judge.hpp"

namespace kiteopt::testing {
namespace {

constexpr auto camel =
    12 * sqr(x[0]) - 6.3_d * pow(x[0], 4) + pow(x[0], 6) + 6 * x[1] * (x[1] - x[0]);

constexpr Method all_papers = [] {
  Method method = methods::gauss_seidel;
  method.rule = kiteopt::Rule::b;
  method.splitting = Splitting::three_gaps;
  method.preconditioner = Preconditioner::optimal;
  method.kite = method.support = method.baumann = true;
  return method;
}();

TEST_CASE("a specialized solver takes the same steps as the generic one") {
  const Box box{{-3, 4}, {-2, 3}};
  if (optimal_if_built() != Preconditioner::optimal) {
    CHECK_THROWS_AS((minimize<camel, all_papers>(box)), std::invalid_argument);
    return;
  }
  const Result fixed = minimize<camel, all_papers>(box);
  const Result flagged = detail::GenericSolver(detail::to_model(camel), all_papers).solve(box, {});
  CHECK(fixed.status == Status::solved);
  CHECK(fixed.minimum.contains(0.0));
  CHECK(text_of(fixed) == text_of(flagged));
  CHECK(fixed.stats.boxes == flagged.stats.boxes);
  CHECK(fixed.stats.function == flagged.stats.function);
}

}  // namespace
}  // namespace kiteopt::testing
