// The kinds of problems/awkward, for each function that can cause them. The default method has to
// end with the right status, and no method may lose the answer.
#include "minibex/reader.hpp"
#include "solver/judge.hpp"

namespace kiteopt::testing {
namespace {

using detail::infinity;

struct Awkward {
  const char* variables;
  const char* objective;
  Status status;
  // Empty if the test does not know it.
  Interval minimum;
  std::vector<Point> minimizers{};
};

constexpr Interval no_bound{-infinity, -infinity};
constexpr Interval half_pi = Interval(pi) / 2;
constexpr Interval inverse_e = 0.367879441171442321595523770161_d;

Problem problem_of(const char* variables, const char* objective) {
  const std::string text = std::string("variables ") + variables + "; minimize " + objective + ";";
  const detail::minibex::File read = detail::minibex::read_file({"test", text});
  return {read.model, {read.box.begin(), read.box.end()}, {}, {}};
}

// The limit only keeps a fault from hanging the suite.
Result solve_in_time(const Problem& problem) {
  return detail::GenericSolver(problem.model, {}).solve(problem.box, {.time_limit = 60});
}

void check_all(const std::vector<Awkward>& kinds) {
  Random random(1);
  for (const Awkward& kind : kinds) {
    Problem problem = problem_of(kind.variables, kind.objective);
    problem.minimizers = kind.minimizers;
    if (!kind.minimum.is_empty()) problem.minimum = kind.minimum;
    const Result result = solve_in_time(problem);
    INFO(text_of(problem), "\n", text_of(result));
    CHECK(result.status == kind.status);
    if (detail::same(kind.minimum, no_bound)) CHECK(result.reason == Reason::unbounded);
    check_result(problem, {}, result);
    solve_and_check(problem, method_table(), random);
  }
}

// The first cuts are in y and z, so the relaxation meets all of x.
TEST_CASE("a loss beside terms whose operands are unbounded") {
  check_all({
      {"y in [1,10]; z in [0,1]; x in [0,oo]",
       "sum(i=1:9, abs(y - 1 - i*z)) + max(x/64, 0) - 4*x^0.25",
       Status::solved,
       -12,
       {{1, 0, 256}}},
      {"y in [1,10]; z in [0,1]; x in [0,oo]",
       "sum(i=1:9, abs(y - 1 - i*z)) + x - 108*x^0.25",
       Status::solved,
       -243,
       {{1, 0, 81}}},
      {"y in [1,10]; z in [0,1]; x in [1,1e308]",
       "sum(i=1:9, abs(y - 1 - i*z)) + max(2*x, x)",
       Status::solved,
       2,
       {{1, 0, 1}}},
  });
}

TEST_CASE("minimizers where a domain ends") {
  check_all({
      {"x in [-5,5]", "asin(x)", Status::solved, -half_pi, {{-1}}},
      {"x in [-5,5]", "acos(x)", Status::solved, 0, {{1}}},
      {"x in [-3,3]", "acosh(x) + x", Status::solved, 1, {{1}}},
      {"x in [-2,2]", "sqrt(x - x^2)", Status::solved, 0, {{0}, {1}}},
      {"x in [-1,1]; y in [0,1]", "x^y", Status::solved, 0, {{0, 1}, {0, 0.5}}},
      {"x in [-1,3]", "chi(x, sqrt(-x), ln(x)^2 + 1)", Status::solved, 0, {{0}}},
      {"x in [-1,1]", "x + 0*sqrt(x)", Status::solved, 0, {{0}}},
      {"x in [-2,2]; y in [1,2]", "x^(y - y + 1)", Status::solved, 0, {{0, 1}, {0, 2}}},
      {"x in [-1,1]", "sqrt(-(x - 0.3)^2)", Status::stalled, 0, {{0.3_d}}},
      {"x in [0.1,0.1]", "sqrt(x - 0.1)", Status::stalled, 0, {{0.1_d}}},
      {"x in [-1,1]", "ln(-abs(x))", Status::undefined, Interval::empty()},
      {"x in [-1,1]", "atanh(1 + x^2)", Status::undefined, Interval::empty()},
  });
}

TEST_CASE("poles") {
  check_all({
      {"x in [-2,2]", "atanh(x)", Status::stalled, no_bound},
      {"x in [0,2]", "tan(x)", Status::stalled, no_bound},
      {"x in [0,1]", "ln(x)", Status::stalled, no_bound},
      {"x in [-1,1]", "x^(-3)", Status::stalled, no_bound},
      {"x in [-2,2]", "atanh(x)^2", Status::solved, 0, {{0}}},
      {"x in [1,4]", "tan(x)^2", Status::solved, 0, {{pi}}},
      {"x in [0,1]", "sin(1/x)", Status::solved, -1},
  });
}

TEST_CASE("jumps") {
  check_all({
      {"x in [0,2.5]", "x - floor(x)", Status::solved, 0, {{0}, {1}, {2}}},
      {"x in [0.5,2.5]", "ceil(x) - x", Status::solved, 0, {{1}, {2}}},
      {"x in [-1,1]", "abs(sign(x - 0.25))", Status::solved, 0, {{0.25}}},
      {"x in [-1,1]", "abs(sign(x - 0.3))", Status::stalled, 0, {{0.3_d}}},
      {"x in [-1,1]; y in [-1,1]", "(x + 0.5)^2 - atan2(y, x)", Status::solved, -pi, {{-0.5, 0}}},
      // Each of these has its jump on the first cut of the papers' methods.
      {"x in [-1,1]", "chi(x, -x, 1 - x/2)", Status::solved, 0, {{0}}},
      {"x in [0,2]", "x - 3*floor(x) + 5*floor(x/2)", Status::solved, -2, {{1}}},
  });
}

// Their Hessians are positive definite wherever they exist.
TEST_CASE("a function with ridges is not taken for convex") {
  check_all({
      {"x in [-2,3]; y in [-3,2]; z in [-3,4]",
       "x^2 + y^2 + z^2 - 2*max(x+y+z, x-y-z, y-x-z)",
       Status::solved,
       -3,
       {{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}}},
      {"x[5] in [-3,4]",
       "x'*x - 2*abs(sum(i=1:5, x(i)))",
       Status::solved,
       -5,
       {Point(5, 1), Point(5, -1)}},
  });
}

TEST_CASE("infima that are not attained") {
  check_all({
      {"x in [-1,1]", "sign(x) + x^2", Status::solved, -1},
      {"x in [-1,1]", "chi(x, 1, x)", Status::solved, 0},
      {"x", "atan(x)", Status::solved, -half_pi},
      {"x in [1,oo]", "1/x", Status::solved, 0},
      {"x; y", "(x*y - 1)^2 + x^2", Status::solved, 0},
  });
}

TEST_CASE("entropy terms") {
  check_all({
      {"x in [0,oo]", "ln(x)*x", Status::solved, -inverse_e, {{inverse_e}}},
      {"x in [0,1]", "-x*ln(x)", Status::solved, 0, {{1}}},
      {"x in [0,1]", "x*ln(2*x)", Status::solved, -inverse_e / 2, {{inverse_e / 2}}},
      {"x in [0,1]", "x^2*ln(x)", Status::solved, -inverse_e / 2},
      {"x in [0,1]", "x^x", Status::solved, 0.692200627555346353865421997183_d, {{inverse_e}}},
      {"x in [0,1]", "x*ln(x/0.3) + (1 - x)*ln((1 - x)/0.7)", Status::solved, 0, {{0.3_d}}},
      {"x in [0,1]; y in [0,1]",
       "x*ln(x) + y*ln(y) + (1 - x - y)*ln(1 - x - y)",
       Status::solved,
       -1.09861228866810969139524523692_d,
       {{Interval(1) / 3, Interval(1) / 3}}},
  });
}

TEST_CASE("unbounded boxes, overflow and underflow") {
  check_all({
      {"x", "cosh(x)", Status::solved, 1, {{0}}},
      {"x", "exp(x) - x", Status::solved, 1, {{0}}},
      {"x", "sin(x)", Status::solved, -1, {{-half_pi}}},
      {"x in [0,oo]", "-x*exp(-x)", Status::solved, -inverse_e, {{1}}},
      {"x; y", "100*(y - x^2)^2 + (1 - x)^2", Status::solved, 0, {{1, 1}}},
      {"x; y", "x*y", Status::stalled, no_bound},
      {"x in [-1e308,1e308]", "x^2", Status::solved, 0, {{0}}},
      {"x in [1e-320,1e-310]", "x^2", Status::solved, Interval::empty(), {{1e-320_d}}},
      {"x in [1000,2000]", "exp(x)", Status::stalled, Interval::empty(), {{1000}}},
      {"x in [0,1000]", "-exp(x)", Status::stalled, Interval::empty(), {{1000}}},
      {"x", "(x - 1e300)^2", Status::stalled, 0, {{1e300_d}}},
  });
}

TEST_CASE("a gap that is held open along a curve or a face") {
  check_all({
      {"x in [-oo,1.5]; y in [1,5]", "tan(y)", Status::stalled, no_bound},
      {"x in [1,2]; y in [0.1,0.6]; z in [2,2.5]", "tan(10/(x*y*z))", Status::stalled, no_bound},
      {"x in [-1,1]; y in [-1,1]",
       "x*y/(x^2 + y^2)",
       Status::stalled,
       -0.5,
       {{1, -1}, {-0.25, 0.25}}},
      {"x in [-2,3]; y in [-1,4]", "x/y*abs(y) + (x - 3)^2", Status::solved, -3},
      {"x in [0.3,1]; y in [-1,1]",
       "floor(x - 0.3) + (x - y)^2 + x",
       Status::stalled,
       0.3_d,
       {{0.3_d, 0.3_d}}},
      {"x in [-2,-1]; y in [0,6]", "atan2(1 - y, x*y)^2 + (x - 2.5)^2 + (y - 2)^2", Status::stalled,
       Interval::empty()},
  });
}

TEST_CASE("curves and plateaus") {
  check_all({
      {"x in [-2,2]; y in [-2,2]",
       "(x^2 + y^2 - 1)^2",
       Status::solved,
       0,
       {{0.6_d, -0.8_d}, {0, 1}}},
      {"x in [-2,2]; y in [-2,2]", "abs(x - y)", Status::solved, 0, {{-2, -2}, {0.1_d, 0.1_d}}},
      {"x in [-2,2]", "max(0, x^2 - 1)", Status::solved, 0, {{-1}, {0}, {1}}},
      {"x in [-2,2]", "floor(x)^2", Status::solved, 0, {{0}, {0.999}}},
  });
}

TEST_CASE("what cancels under a kink cancels in the gradient") {
  for (const char* objective :
       {"-abs(x - x^3/6 + x^5/120 - sin(x))",
        "min(x - x^3/6 + x^5/120 - sin(x), sin(x) - x + x^3/6 - x^5/120)"}) {
    const Problem problem = problem_of("x in [-0.3,0.2]", objective);
    const Result result =
        detail::GenericSolver(problem.model, {})
            .solve(problem.box, {.abs_tol = 1e-12, .value_only = true, .time_limit = 10});
    INFO(objective, ": ", text_of(result));
    CHECK(result.status == Status::solved);
    CHECK(result.minimum.lower() < -4.3338e-8);
    CHECK(result.minimum.upper() > -4.3339e-8);
    CHECK(result.stats.boxes < 100'000);
  }
}

TEST_CASE("many isolated minimizers are not taken for a curve") {
  const Problem problem =
      problem_of("x[4] in [-2.3,2.4]", "(2 + sin(x(1)*x(2))) * sum(i=1:4, sin(pi*x(i))^2)");
  const Result result =
      detail::GenericSolver(problem.model, methods::bisection).solve(problem.box, {});
  CHECK(result.narrowed);
  CHECK(result.minimizers.size() == 625);
}

TEST_CASE("a box within the enclosure of a bound is not taken for one point") {
  Problem problem = problem_of("x in [0,1]", "((x - 0.25)*(x - 0.2500001))^2");
  problem.box = {{Interval(0, 1), 2}};
  const Result result = solve_in_time(problem);
  REQUIRE(!result.minimizers.empty());
  for (const Minimizer& cluster : result.minimizers) CHECK(!cluster.unique);
}

TEST_CASE("a local minimizer of a sum does not count where the function of it is undefined") {
  const Problem problem =
      problem_of("x in [-2,2]; y in [-2,2]", "-sqrt(-((x^2 - 1)^2 + x/1e9 + (y^2 - 1)^2 + y/4e9))");
  const Method method = changed({}, [](Method& m) { m.adaptive = m.local_search = false; });
  const Result result = detail::GenericSolver(problem.model, method)
                            .solve(problem.box, {.abs_tol = 1, .x_tol = 1e-3});
  INFO(text_of(result));
  REQUIRE(!result.minimizers.empty());
  for (const Minimizer& cluster : result.minimizers)
    CHECK((cluster.box[0].upper() < 0 || !cluster.unique));
}

TEST_CASE("a box with two minimizers is not called unique") {
  for (const char* objective : {"(x^2 - 1e-16)^2", "x^2*(x - 1e-8)^2", "x^4 - 1e-15*x^2"}) {
    const Result result = solve_in_time(problem_of("x in [-1,2]", objective));
    INFO(objective, ": ", text_of(result));
    REQUIRE(result.minimizers.size() == 1);
    CHECK(!result.minimizers[0].unique);
  }
}

}  // namespace
}  // namespace kiteopt::testing
