// Every option of every paper, on planted minimizers and on the awkward problems.
#include <algorithm>

#include "problems/references.hpp"
#include "solver/planted.hpp"

namespace kiteopt::testing {
namespace {

TEST_CASE("every option finds planted minimizers") {
  const std::vector<NamedMethod> options = every_option();
  for_each_case(30, [&](Random& random) {
    Problem problem;
    const std::vector<Expr> x = variables_of(problem.model.graph, random.from(1, 3));
    const std::vector<Well> wells = random_wells(problem, random, x);
    Expr f = x[0].number(0);
    for (const Well& well : wells) f = f + well.depth * random_weight(random, x);
    problem.model.root = f.id;
    problem.minimum = 0.0;
    solve_and_check(problem, options, random);
  });
  print_tally();
}

void check_against(const Reference& reference, const Result& result) {
  const std::string text = text_of(result);
  INFO(text);
  CHECK(std::ranges::any_of(reference.statuses,
                            [&](const std::string& status) { return text.starts_with(status); }));
  if (reference.minimum) CHECK(meet(result.minimum, *reference.minimum));
  for (const Point& point : reference.minimizers) {
    CHECK(std::ranges::any_of(result.minimizers, [&](const Minimizer& cluster) {
      return std::ranges::equal(cluster.box, point, meet);
    }));
  }
}

// The limit only keeps a fault from hanging the suite.
Result solve(const detail::minibex::File& problem, const Method& method) {
  return detail::GenericSolver(problem.model, method).solve(problem.box, {.time_limit = 60});
}

TEST_CASE("every option ends each awkward problem as it should") {
  for (const Reference& reference : read_references("awkward")) {
    const detail::minibex::File problem = read_problem("awkward", reference.name);
    for (const NamedMethod& option : every_option()) {
      INFO(reference.name, " with ", option.name);
      check_against(reference, solve(problem, option.method));
    }
  }
}

// Steps that make boxes which are not cut have starved a direction on these.
TEST_CASE("no option starves a direction") {
  for (const Reference& reference : read_references("classic")) {
    if (reference.name != "R4" && reference.name != "THCB") continue;
    const detail::minibex::File problem = read_problem("classic", reference.name);
    const std::uint64_t plain = solve(problem, methods::bisection).stats.boxes;
    for (const NamedMethod& option : every_option()) {
      INFO(reference.name, " with ", option.name);
      const Result result = solve(problem, option.method);
      check_against(reference, result);
      CHECK(result.stats.boxes < 10 * plain);
    }
  }
}

// Csendes and Ratz's second example: x has a constant slope, which has no merit by rule B.
TEST_CASE("rule B converges without the monotonicity test") {
  Method method = methods::bisection;
  method.rule = kiteopt::Rule::b;
  method.monotonicity = false;
  const Result result = solve(
      detail::minibex::read_file({"test", "variables x in [0,1]; y in [0,1]; minimize x+y^2;"}),
      method);
  CHECK(result.status == Status::solved);
  CHECK(result.narrowed);
  REQUIRE(result.minimizers.size() == 1);
  CHECK(result.minimizers[0].box[0].upper() <= 1e-6);
}

}  // namespace
}  // namespace kiteopt::testing
