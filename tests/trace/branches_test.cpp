// What becomes of a function's branches.
#include <doctest/doctest.h>

#include <algorithm>
#include <sstream>
#include <thread>

#include "kiteopt/print.hpp"
#include "kiteopt/trace.hpp"
#include "trace/at_point.hpp"

namespace {

using namespace kiteopt;
using Values = std::span<const Traced>;

template <class Function>
std::string text_of_trace(int variables, Function function) {
  std::ostringstream out;
  out << trace(variables, function);
  return out.str();
}

template <class T>
T huber_loss(const T& r, double delta) {
  using std::abs;
  return abs(r) <= delta ? r * r / 2 : delta * (abs(r) - delta / 2);
}

// A program's own function of this name means something else than kiteopt's.
template <class T>
T sign(T a) {
  return a < 0 ? T(-1) : T(1);
}

}  // namespace

// In terms of a and b.
#define TEXT(...)                                       \
  text_of_trace(2, [](Values v) -> Traced {             \
    [[maybe_unused]] const Traced &a = v[0], &b = v[1]; \
    return __VA_ARGS__;                                 \
  })
#define IS_CONTINUOUS(...) (TEXT(__VA_ARGS__).find("chi") == std::string::npos)

TEST_CASE("a branch that is a min, a max or an abs becomes that") {
  CHECK(TEXT(a < b ? a : b) == "min(x[1], x[0])");
  CHECK(TEXT(std::max(a, b)) == "max(x[0], x[1])");
  CHECK(TEXT(b < 0 ? -b : b) == "abs(x[1])");
  CHECK(TEXT(a > b ? a - b : b - a).starts_with("abs("));
  CHECK(TEXT(b > 3 ? 2 * (b - 3) : 0).find("max(") != std::string::npos);
  CHECK(TEXT(std::clamp<Traced>(b, 0, 1)).find("chi") == std::string::npos);
  CHECK(TEXT(log(a) < sqrt(b) ? log(a) : sqrt(b)).starts_with("min("));
}

TEST_CASE("a branch keeps its own domain") {
  const Formula f = trace(1, [](Values v) { return v[0] > 1 ? v[0] + 0 * log(v[0]) : Traced(1); });
  CHECK(test::is_near(test::value_at(f, std::array{-3.0}), 1));
  // On numbers this is 9 below 0, where the comparison has no meaning.
  const Formula g = trace(1, [](Values v) { return sqrt(v[0]) >= 0 ? v[0] : Traced(9); });
  CHECK(test::is_near(minimize(g, {{-1, 1}}).minimum, 0));
}

// NOLINTBEGIN(bugprone-branch-clone): equal branches are the subject
TEST_CASE("a comparison keeps its domain where both paths agree") {
  const auto least = [](auto function) { return minimize(trace(1, function), {{-2, 2}}).minimum; };
  CHECK(test::is_near(least([](Values v) { return sqrt(v[0]) <= 1 ? v[0] : v[0]; }), 0));
  // They differ only in a branch that is not taken below 0.
  CHECK(test::is_near(
      least([](Values v) { return sqrt(v[0]) <= 1 ? chi(v[0], v[0], 5) : chi(v[0], v[0], 7); }),
      0));
  // A comparison limits only the path that makes it.
  CHECK(test::is_near(least([](Values v) {
                        if (v[0] <= -1) return v[0];
                        return sqrt(v[0]) <= 1 ? v[0] : v[0];
                      }),
                      -2));
  CHECK(TEXT(sqrt(a) <= 1 ? sqrt(a) + b : sqrt(a) + b) == "sqrt(x[0]) + x[1]");
}
// NOLINTEND(bugprone-branch-clone)

TEST_CASE("a test of a value limits the problem to where that is defined") {
  CHECK(minimize(trace(1, [](Values v) { return isfinite(sqrt(v[0])) ? v[0] : 9; }), {{-1, 1}})
            .minimum.contains(0));
  CHECK(minimize(trace(1, [](Values v) { return sqrt(v[0]) < INFINITY ? v[0] : 9; }), {{-1, 1}})
            .minimum.contains(0));
}

TEST_CASE("an odd power may be negative") {
  const auto least = [](auto function) { return minimize(trace(1, function), {{-2, 2}}).minimum; };
  CHECK(least([](Values v) { return std::max<Traced>(pow(v[0], 3), 0); }).contains(0));
  CHECK(least([](Values v) { return pow(v[0], -1) < 0 ? -1 : 1; }).contains(-1));
  CHECK(least([](Values v) { return sqrt(pow(v[0], 3)) >= 0 ? v[0] : 9; }).contains(0));
  CHECK(least([](Values v) {
          return pow(v[0] + 1, trace_part([&] { return Traced(v[0] > 0 ? 2 : 3); }));
        }).contains(-1));
}

TEST_CASE("branches that provably meet are known to be continuous") {
  CHECK(IS_CONTINUOUS(huber_loss(a * 3 - b, 1.345)));
  CHECK(IS_CONTINUOUS(b > 0 ? b * b : Traced(0)));
  CHECK(IS_CONTINUOUS(b > 0 ? b : exp(b) - 1));
  CHECK(IS_CONTINUOUS(b <= 0.7 ? a * b : a * 0.7 + 5 * (b - 0.7)));
  CHECK(IS_CONTINUOUS(a * a + b * b <= 4 ? a * a + b * b : 4 * sqrt(a * a + b * b) - 4));
  CHECK(IS_CONTINUOUS(abs(b) < 3 ? b * b / 6 : abs(b) - 1.5));
  CHECK(IS_CONTINUOUS(b < 0 ? Traced(0) : (b < 1 ? b * b * (3 - 2 * b) : Traced(1))));
  CHECK(IS_CONTINUOUS(a < b ? exp(-2 * a) : exp(-2 * b) * cos(a - b)));
}

TEST_CASE("branches that differ by however little are not") {
  CHECK_FALSE(IS_CONTINUOUS(b > 0 ? b + 1e-300 : Traced(0)));
  CHECK_FALSE(IS_CONTINUOUS(b <= 0.01 ? b : 0.2 * sqrt(b) - 0.01));
  // They meet at 1, but not at −1.
  CHECK_FALSE(IS_CONTINUOUS(abs(b) < 1 ? b : Traced(1)));
  CHECK_FALSE(IS_CONTINUOUS(b * b < 1 ? b : Traced(1)));
  CHECK_FALSE(IS_CONTINUOUS(b < 0 ? sign(b) : Traced(0) + floor(b)));
}

TEST_CASE("what follows a branch stays shared") {
  const std::string text = TEXT(sin(exp(a < 0 ? b : b + a * a) + 7));
  CHECK(text == "sin(exp(x[1] + splice(0 - x[0], x[0]*x[0], 0)) + 7)");
  // The first comparison decides the second on one of its sides.
  CHECK(TEXT(a / std::max<Traced>(1, abs(b)) * exp(a / std::max<Traced>(4, abs(b) * abs(b))))
            .find("chi") == std::string::npos);
  const Formula f = trace(2, [](Values v) {
    Traced a = v[0];
    Traced b = v[1];
    for (int k = 0; k < 8; ++k) {
      if (v[0] * k + v[1] > 1) std::swap(a, b);
      for (int step = 0; step < 20; ++step) b += sin(a += cos(b));
    }
    return a + b;
  });
  // Its 256 paths have 160,000 operations.
  CHECK(detail::to_model(f).graph.size() < 5000);
}

TEST_CASE("paths that contradict themselves are not run") {
  int runs = 0;
  trace(3, [&](Values v) {
    ++runs;
    CHECK_FALSE((v[0] > 1 && 2 * v[0] + 1 < 2));
    CHECK_FALSE((v[0] < v[1] && v[1] < v[2] && v[2] <= v[0]));
    CHECK_FALSE((abs(v[1]) < 1 && v[1] >= 1));
    CHECK_FALSE((v[2] == 3 && v[2] > 3));
    CHECK(v[0] * v[0] + exp(v[1]) >= 0);
    return v[0];
  });
  runs = 0;
  trace(1, [&](Values v) {
    ++runs;
    Traced total;
    for (int k = 0; k < 100; ++k) {
      if (v[0] > k * 37 % 100) total += v[0] - k * 37 % 100;
    }
    return total;
  });
  CHECK(runs == 101);
}

TEST_CASE("a branch in each row is refused early, and trace_part is the cure") {
  int runs = 0;
  const auto loss = [](const auto& v, int k) {
    return huber_loss(v[0] * k / 50 + v[1] - (k % 9 == 0 ? 9 : k / 25.0), 0.5);
  };
  const auto whole = [&](const auto& v) {
    ++runs;
    std::decay_t<decltype(v[0])> total = 0;
    for (int k = 0; k < 200; ++k) total += loss(v, k);
    return total;
  };
  CHECK_THROWS_WITH_AS(trace(2, whole), doctest::Contains("trace_part"), std::invalid_argument);
  CHECK(runs < 100);
  const Formula f = trace(2, [&](Values v) {
    Traced total;
    for (int k = 0; k < 200; ++k) total += trace_part([&] { return loss(v, k); });
    return total;
  });
  const Result result = minimize(f, Box(2, {-9, 9}), {.box_limit = 5000});
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.upper() == doctest::Approx(whole(result.best_point)));
}

TEST_CASE("several values, parameters and rows") {
  const auto [first, second] =
      trace(2, [](Values v) { return std::array{v[0] * p[1], Traced(p[0]) > 0 ? v[0] : -v[0]}; });
  CHECK(test::is_near(minimize(first, Box(2, {1, 2}), {.parameters = {-1, 3}}).minimum, 3));
  CHECK(test::is_near(minimize(second, Box(2, {1, 2}), {.parameters = {-1, 3}}).minimum, -2));
  CHECK(trace(3, [](Values v) { return std::vector<Traced>(v.begin(), v.end()); }).size() == 3);
  const Formula rows = sum_over_rows(
      [](auto row) { return trace(1, [&](Values v) { return huber_loss(v[0] - row[0], 1); }); });
  const Result result = minimize(rows, {{-9, 9}}, {.data = {{0}, {1}, {8}}});
  CHECK(result.best_point[0] == doctest::Approx(1));
}

TEST_CASE("infinities start a running minimum, and mark a region to avoid") {
  constexpr double far = std::numeric_limits<double>::infinity();
  const Formula f = trace(1, [](Values v) {
    if (v[0] < 1) return Traced(far);
    Traced best = std::numeric_limits<Traced>::infinity();
    for (const double t : {0.0, 5.0}) best = std::min(best, abs(v[0] - t));
    return best;
  });
  CHECK(minimize(f, {{-3, 3}}).minimum.contains(1));
  CHECK_THROWS_WITH(trace(1, [](Values v) { return v[0] * far; }),
                    doctest::Contains("NaN or an infinity"));
  CHECK_THROWS_WITH(trace(1, [](Values v) { return v[0] - NAN < 0 ? 1 : 0; }),
                    doctest::Contains("NaN"));
}

TEST_CASE("the functions of <cmath>, and a program's own") {
  const auto all = [](const auto& v) {
    using std::copysign, std::exp2, std::fabs, std::fdim, std::fma, std::fmax, std::fmod;
    using std::hypot, std::pow, std::round, std::tgamma, std::trunc;
    const auto& a = v[0];
    return std::array{fabs(a),        exp2(a),    trunc(a),      round(a),         tgamma(a),
                      fmax(a, 0.5),   fdim(2, a), fmod(a, 0.75), copysign(2.0, a), fma(a, a, 1),
                      hypot(a, 1, 2), pow(a, 3),  sign(a - a)};
  };
  const auto formulas = trace(1, all);
  for (const double at : {-2.5, -1.25, -0.5, 0.5, 3.75}) {
    const std::array point{at};
    for (std::size_t k = 0; k < formulas.size(); ++k) {
      INFO(k, " at ", at);
      CHECK(test::is_near(test::value_at(formulas[k], point), all(point)[k]));
    }
  }
}

TEST_CASE("misuse is refused") {
  Traced kept;
  trace(1, [&](Values v) { return kept = v[0]; });
  CHECK_THROWS_WITH(trace(1, [&](Values v) { return kept + v[0]; }),
                    doctest::Contains("outside its own trace"));
  CHECK_THROWS_WITH(trace(1, [&](Values v) { return v[0] + kept; }),
                    doctest::Contains("outside its own trace"));
  int calls = 0;
  CHECK_THROWS_WITH(trace(1, [&](Values v) { return v[0] < ++calls ? 1 : 0; }),
                    doctest::Contains("keep no state"));
  CHECK_THROWS_WITH(static_cast<void>(Traced(p[0]) < 1), doctest::Contains("within a trace"));
  const auto wrapped = [](Values v) {
    Traced angle = v[0];
    while (angle > 3) angle -= 6;
    return angle;
  };
  CHECK_THROWS_WITH(trace(1, wrapped), doctest::Contains("fixed number of steps"));
  const auto catching = [](Values v) {
    try {
      return trace_part([&] { return v[0] > 1 ? throw std::runtime_error("far") : v[0]; });
    } catch (const std::runtime_error&) {
      return Traced(7);
    }
  };
  CHECK_THROWS_WITH(trace(1, catching), doctest::Contains("must not be caught"));
  CHECK_THROWS_AS(as_header(x[0], "a; int b"), std::invalid_argument);
}

TEST_CASE("a constant that outlives its trace serves others, in any thread") {
  const auto scaled = [](Values v) {
    static const Traced root = sqrt(Traced(2));
    return root > 1 ? root * v[0] : v[0];
  };
  Formula other;
  std::jthread([&] { other = trace(1, scaled); }).join();
  CHECK(test::is_near(test::value_at(other + trace(1, scaled), std::array{1.0}), std::sqrt(8)));
}
