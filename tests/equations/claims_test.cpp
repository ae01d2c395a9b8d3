// Claims whose truth is known by construction, from their text to their verdict.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "claims/denial.hpp"
#include "claims/evaluation.hpp"
#include "claims/prove.hpp"
#include "graph/cases.hpp"
#include "kiteopt/solver/generic.hpp"
#include "minibex/words.hpp"

namespace kiteopt::detail::claims {
namespace {

using testing::Random;
using Words = std::vector<std::string>;

Verdict verdict_on(const std::string& claim, const Words& ranges) {
  const Options options{.box_limit = 20'000};
  Limits limits(options);
  return prove(minibex::read_claim(claim, ranges).claim, options, limits);
}

// Whether the problem that a certificate would refute is proved to have a point. Its comparisons
// all count as tight, so that it is the exact denial.
bool has_feasible_denial(const std::string& text, const Words& ranges) {
  const Claim claim = minibex::read_claim(text, ranges).claim;
  const std::vector<Clause> clauses = clauses_of(claim.model.graph, claim.truth);
  std::set<Comparison> tight;
  for (const Clause& clause : clauses) tight.insert(clause.begin(), clause.end());
  const GenericSolver solver(denial_of(claim, clauses, tight), {});
  return solver.solve(claim.box, {.value_only = true}).status == Status::solved;
}

// A tenth from −1.9 to 1.9 that is no integer, as a counterexample spells it.
std::string any_tenth(Random& random) {
  return random.pick({"", "-"}) + std::to_string(random.below(2)) + '.' +
         std::to_string(random.from(1, 9));
}

TEST_CASE("a claim that is false at a single point is refuted there") {
  testing::for_each_case(100, [](Random& random) {
    const Words point{any_tenth(random), any_tenth(random)};
    const std::string u = "(x - (" + point[0] + "))";
    const std::string v = "(y - (" + point[1] + "))";
    const std::string claim = random.pick<std::string>(
        {u + "^2 + " + v + "^4 > 0", "abs" + u + " + abs(" + u + " + " + v + ") > 0",
         u + " < 0 or " + v + " < 0 or " + u + " + " + v + " > 0",
         "x + y < 9 and (1 + y^2) * " + u + "^2 > -" + v + "^2"});
    INFO(claim);
    const Verdict verdict = verdict_on(claim, {"x=-2:3", "y=-2.5:2"});
    CHECK(verdict.truth == Truth::refuted);
    CHECK(verdict.place.exact_point == point);
  });
}

TEST_CASE("a narrow dip is found, and one that stays above 0 is proved") {
  testing::for_each_case(60, [](Random& random) {
    const double place = random.from(-1900, 1900) / 1024.0;
    const std::string dip = "exp(-1e" + std::to_string(random.from(2, 16)) + " * (x - (" +
                            std::to_string(static_cast<int>(place * 1024)) + ")/1024)^2)";
    const std::string digits(static_cast<std::size_t>(random.from(1, 11)), '0');
    INFO(dip, " ", digits);
    const Verdict deep = verdict_on("1 >= 1." + digits + "1 * " + dip, {"x=-2:2"});
    REQUIRE(deep.truth == Truth::refuted);
    CHECK(deep.place.point[0] == doctest::Approx(place).epsilon(0.02));
    CHECK(verdict_on("1." + digits + "1 > " + dip, {"x=-2:2"}).truth == Truth::proved);
  });
}

// A formula in comparisons of x with integers, and its truth at each half from −4 to 4.
struct Proposition {
  std::string text;
  std::vector<bool> holds;
};

Proposition any_proposition(Random& random, int depth) {
  Proposition made;
  if (depth == 0) {
    const int bound = random.from(-3, 3);
    const auto relation = random.pick<std::string>({"<", "<=", ">", ">=", "="});
    made.text = "x " + relation + ' ' + std::to_string(bound);
    for (int half = -8; half <= 8; ++half) {
      const char sign = half == 2 * bound ? '=' : (half < 2 * bound ? '<' : '>');
      made.holds.push_back(relation.find(sign) != std::string::npos);
    }
    return made;
  }
  const Proposition a = any_proposition(random, depth - 1);
  const Proposition b = any_proposition(random, random.below(depth));
  const bool is_and = random.one_in(3);
  made.text = '(' + a.text + (is_and ? " and " : " or ") + b.text + ')';
  for (std::size_t k = 0; k < a.holds.size(); ++k)
    made.holds.push_back(is_and ? a.holds[k] && b.holds[k] : a.holds[k] || b.holds[k]);
  return made;
}

TEST_CASE("and, or and strictness are decided as a truth table does") {
  int proved = 0;
  const bool enough = testing::for_each_case(300, [&](Random& random) {
    const Proposition claim = any_proposition(random, 3);
    INFO(claim.text);
    const Verdict verdict = verdict_on(claim.text, {"x=-4:4"});
    const int index = random.below(17);
    const std::string place = std::to_string(index / 2.0 - 4);
    CHECK(has_feasible_denial(claim.text, {"x=" + place + ':' + place}) ==
          !claim.holds[static_cast<std::size_t>(index)]);
    if (std::ranges::count(claim.holds, false) == 0) {
      CHECK(verdict.truth == Truth::proved);
      ++proved;
      return;
    }
    REQUIRE(verdict.truth == Truth::refuted);
    const double at = verdict.place.point[0];
    CHECK_FALSE(claim.holds[static_cast<std::size_t>(std::floor(at) + std::ceil(at) + 8)]);
  });
  CHECK((!enough || proved > 30));
}

// The claims' rules for the domains against those of the kernels, which are tested against MPFR.
TEST_CASE("a claim is proved exactly where its functions are defined") {
  for (const std::string function : {"1/x",
                                     "sqrt(x)",
                                     "log(x)",
                                     "log2(x)",
                                     "log10(x)",
                                     "log1p(x)",
                                     "x*log(x)",
                                     "asin(x)",
                                     "acos(x)",
                                     "acosh(x)",
                                     "atanh(x)",
                                     "atan2(x, x)",
                                     "atan2(x, 1)",
                                     "lgamma(x)",
                                     "cbrt(x)",
                                     "x^3",
                                     "x^(-2)",
                                     "x^0",
                                     "x^1.5",
                                     "x^(-0.5)",
                                     "x^x",
                                     "x^(x + 1)",
                                     "2^x",
                                     "1/(1 + x^3)",
                                     "chi(x, 1, log(x))",
                                     "chi(x, log(x), 1)",
                                     "chi(1/x, 1, 2)",
                                     "sqrt(log(x))"}) {
    for (int half = -4; half <= 4; ++half) {
      const std::string at = std::to_string(half / 2.0);
      const Words range{"x=" + at + ':' + at};
      INFO(function, " at ", at);
      Model model = minibex::read_formula(function, range).model;
      const Parameters none;
      const std::vector<Interval> point{half / 2.0};
      const bool is_defined = !NodeFunction(model, model.root, none).enclose(point).is_empty();
      const Verdict verdict = verdict_on(function + " < 100", range);
      CHECK(verdict.truth == (is_defined ? Truth::proved : Truth::undecided));
      CHECK(verdict.obstacle == (is_defined ? Obstacle::none : Obstacle::undefined));
      CHECK(has_feasible_denial(function + " < 100", range) == !is_defined);
    }
  }
}

TEST_CASE("a claim that is undefined at a single point is not proved") {
  testing::for_each_case(30, [](Random& random) {
    const std::string point = any_tenth(random);
    const std::string u = "(x - (" + point + "))";
    const std::string claim = random.pick<std::string>(
        {"abs(1/" + u + ") > 0", "log(" + u + "^2) < 5", "x < 5 or " + u + "^(-2) > 0"});
    INFO(claim);
    const Verdict verdict = verdict_on(claim, {"x=-2:3"});
    CHECK(verdict.obstacle == Obstacle::undefined);
    CHECK(verdict.place.exact_point == Words{point});
  });
  CHECK(verdict_on("abs(tan(x)) >= 0", {"x=0:2"}).obstacle == Obstacle::domain);
  CHECK(verdict_on("abs(tan(x)) >= 0", {"x=0:1.5"}).truth == Truth::proved);
}

TEST_CASE("a tight claim is proved with <= and refuted with <") {
  struct Tight {
    std::string lesser, greater, range, equal_at;
  };
  for (const auto& [lesser, greater, range, equal_at] :
       {Tight{"0", "x^2", "x=-oo:oo", "0"}, Tight{"1 + x", "exp(x)", "x=-1:2", "0"},
        Tight{"sin(x)", "x", "x=0:3", "0"}, Tight{"0.1", "x", "x=0.1:1", "0.1"},
        Tight{"x*(1 - x)", "1/4", "x=0:1", "0.5"}, Tight{"0", "(3*x - 1)^2", "x=0:1", "1/3"}}) {
    INFO(lesser, " and ", greater);
    CHECK(verdict_on(lesser + " <= " + greater, {range}).truth == Truth::proved);
    const Verdict strict = verdict_on(lesser + " < " + greater, {range});
    CHECK(strict.truth == Truth::refuted);
    CHECK(strict.place.exact_point == Words{equal_at});
  }
  // Each is false only closer to a point than doubles can tell.
  CHECK(verdict_on("(x^2 - 2)^2 > 0", {"x=0:2"}).truth == Truth::undecided);
  CHECK(verdict_on("x >= 0.1 + 1e-30", {"x=0.1:1"}).truth != Truth::proved);
}

TEST_CASE("a claim with too many cases is refused") {
  std::string claim = "x > 0";
  for (int k = 1; k < 30; ++k)
    claim += " or (x > " + std::to_string(k) + " and x < " + std::to_string(100 + k) + ')';
  CHECK_THROWS_WITH(verdict_on(claim, {"x=0:1"}), doctest::Contains("too many cases"));
}

}  // namespace
}  // namespace kiteopt::detail::claims
