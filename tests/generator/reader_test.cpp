// What Minibex files mean.
#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "generator/reading.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::testing {
namespace {

using detail::same;

Result solve(const std::string& text) {
  const auto problem = read(text);
  return detail::GenericSolver(problem.model, methods::bisection)
      .solve(problem.box, {.value_only = true, .parameters = problem.description.defaults});
}

std::string at_a_point(const std::string& expression) {
  return "constants n = 3; c[3] = (10; 20; 30); r = (1, 2, 4); M = ((1,2); (3,4)); *q = 5;\n"
         "function f(a, w[3]) t = a * w(2); t = t + 1; return t + n; end\n"
         "variables x in 2; y in -3; v[3] in (1; 2; 3);\n"
         "function g(a) return f(a, c) * 2; end\n"
         "function twice(w[3]) return 2 * w; end\n"
         "minimize " +
         expression;
}

struct Case {
  const char* expression;
  double value;
};

void check_values(const std::vector<Case>& cases) {
  for (const Case& each : cases) {
    const std::string expression = each.expression;
    CAPTURE(expression);
    const Interval found = solve(at_a_point(expression)).minimum;
    CHECK(found.lower() == doctest::Approx(each.value).epsilon(1e-13));
    CHECK(found.upper() == doctest::Approx(each.value).epsilon(1e-13));
  }
}

TEST_CASE("operators bind as in IBEX") {
  check_values({{"1 + x * 3 - 4 / x", 5},
                {"10 - x - 3", 5},
                {"12 / x / 3", 2},
                {"1 / 2 * x", 1},
                {"-x^2", -4},
                {"x^3^2", 64},
                {"x**3", 8},
                {"x^-1*4", 0.0625},
                {"x^(-1)*4", 2},
                {"8/-x*4", -1},
                {"8/-x+4", 0},
                {"3*-x", -6},
                {"1 - -x", 3},
                {"+x", 2},
                {"1E2 + .5 + 2. + 1e-1 + 007", 109.6},
                {"100000 * 100000 * 100000", 1e15}});
}

TEST_CASE("each function is the one that it is named after") {
  check_values({{"sqr(y)", 9},
                {"sqrt(x)", std::sqrt(2)},
                {"exp(x)", std::exp(2)},
                {"ln(x) + log(x)", 2 * std::log(2)},
                {"abs(y) + sign(y)", 2},
                {"floor(y / 2)", -2},
                {"ceil(y / 2)", -1},
                {"Sin(x)", std::sin(2)},
                {"cos(x)", std::cos(2)},
                {"tan(x)", std::tan(2)},
                {"asin(1 / x)", std::asin(0.5)},
                {"acos(1 / x)", std::acos(0.5)},
                {"atan(x)", std::atan(2)},
                {"sinh(x)", std::sinh(2)},
                {"cosh(x)", std::cosh(2)},
                {"tanh(x)", std::tanh(2)},
                {"asinh(x)", std::asinh(2)},
                {"acosh(x)", std::acosh(2)},
                {"atanh(1 / x)", std::atanh(0.5)},
                {"pow(x, y)", 0.125},
                {"atan2(y, x)", std::atan2(-3, 2)},
                {"min(x, 1, y) + 10 * max(y, 1, x)", 17},
                {"chi(y, 1, 2) + chi(x, 10, 20) + chi(x - 2, 100, 200)", 121},
                {"pi", std::acos(-1)}});
}

TEST_CASE("vectors, matrices, sums and functions") {
  check_values({{"v(1) + 10 * v[1]", 21},
                {"M(1,2) + 10 * M(2)(1) + 100 * M[1][1]", 432},
                {"v' * c", 140},
                {"r * v", 17},
                {"(v - c / 10)' * c", 0},
                {"(M * (x; y))(2)", -6},
                {"M'(1,2)", 3},
                {"v(2:3)' * M(:,1)", 11},
                {"sum(i=1:n, c(i) * v(i))", 140},
                {"sum(i=1:3, sum(j=1:i, i * j))", 25},
                {"sum(i=1:0, x)", 0},
                {"sum(i=-1:1, i / 2 + 1)", 3},
                {"v(6 / n)", 2},
                {"f(x, v)", 8},
                {"f(f(1, v), v)", 16},
                {"g(x)", 88},
                {"twice(v)(3)", 6},
                {"q * x", 10}});
}

TEST_CASE("only an exponent that is an integer allows a negative base") {
  check_values({{"y^3", -27}, {"y^(6/2)", -27}, {"y^sqrt(4)", 9}, {"y^2.0", 9}, {"(x-2)^0.1", 0}});
  CHECK(solve(at_a_point("y^0.5")).status == Status::undefined);
  CHECK(solve(at_a_point("y^x")).status == Status::undefined);
}

TEST_CASE("declarations give the box") {
  const Box box = read(
                      "variables a in [0,1]; b[2] in [-1,2]; c[2] in ([0,1]; [2,3]); d in 3; e;\n"
                      "f in [-oo,0]; g in [0,+oo]; minimize a")
                      .box;
  const double oo = Interval::entire().upper();
  const std::vector<Interval> expected{{0, 1}, {-1, 2},   {-1, 2},  {0, 1}, {2, 3},
                                       {3, 3}, {-oo, oo}, {-oo, 0}, {0, oo}};
  REQUIRE(box.size() == expected.size());
  for (std::size_t i = 0; i < box.size(); ++i) {
    CHECK(same(box[i].lower, expected[i].lower()));
    CHECK(same(box[i].upper, expected[i].upper()));
  }
}

TEST_CASE("an operation on a set gives the hull of its image") {
  const auto side = [](const std::string& set) {
    return read("variables x in " + set + "; minimize x").box[0];
  };
  CHECK(same(side("[-2,1]^3").upper, 1));
  CHECK(same(side("[-2,1]^4").lower, 0));
  CHECK(same(side("abs(floor([-1,1]) + 0.5)").lower, 0));
  for (const char* beyond_doubles :
       {"sin(exp([800,900]))", "cos(-exp([800,900]))", "sin(-[1e308,oo]*10)"}) {
    CHECK(side(beyond_doubles).lower.contains(-1));
    CHECK(side(beyond_doubles).upper.contains(1));
  }
}

TEST_CASE("a decimal is enclosed, and an interval is one unknown number") {
  CHECK(same(read("variables x in [0.1,1]; minimize x").box[0].lower, 0.1_d));
  CHECK(same(solve("variables x in 1; minimize 0.1 * x").minimum, 0.1_d));
  CHECK(same(solve("constants c in [1,2]; variables x in 1; minimize c * x").minimum, {1, 2}));
  const Result two = solve("constants c[2] in [-1,1]; variables x in 1; minimize c(1) * c(2) * x");
  CHECK(same(two.minimum, {-1, 1}));
}

TEST_CASE("a starred constant is a parameter") {
  const auto problem = read("constants *a = 2; *b[2] = (3; 4); variables x in 1; minimize a * x");
  CHECK(problem.model.parameters == 3);
  CHECK(problem.description.parameters == std::vector<std::string>{"a", "b[2]"});
  CHECK(same(problem.description.defaults.at(2), 4));
}

TEST_CASE("sections, keywords and comments") {
  for (const std::string text : {
           "variables x in [1,2]; minimize x",
           "Constants Variables x in [1,2]; Minimize x;",
           "CONSTANTS VARIABLES x in [1,2]; MINIMIZE x; END",
           "// a\n/* b **/ variables /* c\n */ x in [1,2]; minimize x; // d",
           "variables x in [1,2]; minimize x; constraints end",
           "variables x in [0,1]; maximize x",
       }) {
    CAPTURE(text);
    const Interval found = solve(text).minimum;
    CHECK((found.contains(1.0) && found.width() < 1e-7));
  }
}

TEST_CASE("where IBEX's reading is a surprise, it comes with a warning") {
  const auto bare = read("variables a, b in [0,1]; minimize a + b");
  CHECK(!detail::is_bounded(bare.box[0].lower));
  CHECK(holds(bare.warnings.messages.at(0), "1:11: warning: 'a' has no bounds"));
  for (const char* surprise : {"x^3^2", "x^-1*4", "8/-x*4"}) {
    CHECK(read(at_a_point(surprise)).warnings.messages.size() == 1);
  }
  for (const char* usual : {"-x^2", "x^-1", "x^-(1*4)", "8/-x+4", "3*-x*4", "(x^3)^2"}) {
    CHECK(read(at_a_point(usual)).warnings.messages.empty());
  }
}

TEST_CASE("a sum of 100,000 terms loads, as a loop and written out") {
  const std::string head = "variables x in [0,1]; minimize ";
  std::string written = "0";
  for (int i = 1; i <= 100'000; ++i) written += "+(x-" + std::to_string(i) + ".5)^2";
  for (const std::string& sum : {written, std::string("sum(i=1:100000, (x-i)^2)")}) {
    const int nodes = read(head + sum).model.graph.size();
    CHECK((nodes >= 400'000 && nodes < 400'100));
  }
}

}  // namespace
}  // namespace kiteopt::testing
