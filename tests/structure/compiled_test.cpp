// A specialized solver finds the shapes of a tree twice: its kernels are made by the compiler, and
// their arguments by the library.
#include "kiteopt/expression.hpp"
#include "kiteopt/minimize.hpp"
#include "solver/judge.hpp"

namespace kiteopt::testing {
namespace {

// Long enough for only its terms to be compiled. The derivative of atan2 squares both factors, and
// C++ leaves the order of the two open.
constexpr int links = 50;
static_assert(detail::compiles_only_terms(detail::Kind::tree, links + 1));
constexpr auto chain = sum(0, links, [](int i) {
  return sin(7 * atan2((0.5 + i / 64.0) * x[i], (p[0] + i / 256.0) * x[i + 1])) + sqr(x[i] - 1);
});

TEST_CASE("compiled terms give the answer of interpreted ones") {
  Problem problem{detail::to_model(chain), {links + 1, {0.1_d, 3}}, {}, {}};
  problem.parameters = {4.0};
  const Options options{.parameters = problem.parameters, .time_limit = 300};
  const Result compiled = minimize<chain>(problem.box, options);
  const Result generic = detail::GenericSolver(problem.model, {}).solve(problem.box, options);
  INFO(text_of(compiled), "\n", text_of(generic));
  REQUIRE(generic.minimizers.size() == 1);
  CHECK(compiled.status == Status::solved);
  CHECK(compiled.structure == "a chain of 51 variables");
  CHECK(compiled.minimum.lower() <= generic.minimum.upper());
  CHECK(meets(compiled, generic.minimizers[0]));
  check_result(problem, options, compiled);
}

}  // namespace
}  // namespace kiteopt::testing
