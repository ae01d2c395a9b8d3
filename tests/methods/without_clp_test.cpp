#include <doctest/doctest.h>

#include "kiteopt/solver/generic.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::detail {
namespace {

TEST_CASE("without Clp the optimal preconditioner is refused, and the others work") {
  // The second objective is never smooth enough for a linear program.
  for (const std::string objective : {"(x - 1)^2", "floor(x)"}) {
    const minibex::File problem =
        minibex::read_file({"test", "variables x in [0,3]; minimize " + objective + ";"});
    Method method = methods::gauss_seidel;
    const auto solve = [&] { return GenericSolver(problem.model, method).solve(problem.box, {}); };
    CHECK(solve().status == Status::solved);
    method.preconditioner = Preconditioner::optimal;
    CHECK_THROWS_WITH_AS(solve(), doctest::Contains("needs Clp"), std::invalid_argument);
  }
}

}  // namespace
}  // namespace kiteopt::detail
