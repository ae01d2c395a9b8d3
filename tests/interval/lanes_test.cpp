// What can be checked without MPFR: invariants, exact values, and that neither the lane width, the
// other lanes nor the caller's floating-point state changes a result.
#include <doctest/doctest.h>

#include <cfenv>

#include "interval/samples.hpp"
#include "kiteopt/interval/piecewise.hpp"

namespace kiteopt::testing {
namespace {

using detail::same;

std::vector<Query> awkward_queries(Rule rule, int round = 0) {
  Samples samples(round);
  std::vector<Query> queries(2000);
  for (Query& query : queries) {
    query = samples.awkward_query(rule);
    query.z = samples.awkward_interval();
  }
  return queries;
}

void require_same(Rule rule, std::span<const Query> queries, std::span<const Answer> expected,
                  std::span<const Answer> answers) {
  for (std::size_t i = 0; i < queries.size(); ++i) {
    const Answer& a = expected[i];
    const Answer& b = answers[i];
    if (!same(a.value, b.value) || a.level != b.level || !same(a.first, b.first) ||
        !same(a.second, b.second)) {
      FAIL(show(rule, queries[i]), " gives two answers: ", show(a.value), " and ", show(b.value));
    }
  }
}

TEST_CASE("every value is a valid interval, and every width gives the same") {
  for (const Rule rule : real_rules()) {
    for (int round = 0; round < rounds(); ++round) {
      const std::vector<Query> queries = awkward_queries(rule, round);
      const std::vector<Answer> scalar = ask(rule, 1, queries);
      for (std::size_t i = 0; i < queries.size(); ++i) {
        const Interval value = scalar[i].value;
        const bool valid = value.lower() <= value.upper() && value.lower() < infinite &&
                           value.upper() > -infinite &&
                           (!is_nonnegative(rule) || value.lower() >= 0);
        if (!valid) FAIL(show(rule, queries[i]), " gives ", show(value));
      }
      for (const int width : lane_widths())
        require_same(rule, queries, scalar, ask(rule, width, queries));
    }
  }
}

TEST_CASE("dead lanes do not disturb live ones") {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  const std::array<Interval, 5> dead{
      {{nan, nan}, {2, -1}, {infinite, -infinite}, {0, nan}, {huge, 0}}};
  for (const Rule rule : real_rules()) {
    const std::vector<Query> live = awkward_queries(rule);
    std::vector<Query> mixed;
    for (std::size_t i = 0; i < live.size(); ++i) {
      mixed.push_back(live[i]);
      mixed.push_back({dead.at(i % 5), dead.at(i / 5 % 5), dead.at(i / 25 % 5)});
    }
    for (const int width : lane_widths()) {
      std::vector<Answer> answers = ask(rule, width, mixed);
      for (std::size_t i = 0; i < live.size(); ++i) answers[i] = answers[2 * i];
      require_same(rule, live, ask(rule, 1, live), answers);
    }
  }
}

void flush_subnormals() {
#if defined(__SSE2__)
  _mm_setcsr(_mm_getcsr() | 0x8040U);
#elif defined(__aarch64__)
  std::uint64_t control = 0;
  asm volatile("mrs %0, fpcr" : "=r"(control));
  asm volatile("msr fpcr, %0" : : "r"(control | 1U << 24U));
#endif
}

// Results that tell the rounding modes apart, and whether subnormals are flushed.
[[gnu::noinline]] std::array<std::uint64_t, 4> fingerprint() {
  const volatile double one = 1;
  const volatile double small = 0x1p-1022;
  const volatile double a = one / 10;
  const volatile double b = -one / 10;
  const volatile double c = one / 3;
  const volatile double d = small / 4;
  return std::bit_cast<std::array<std::uint64_t, 4>>(std::array<double, 4>{a, b, c, d});
}

TEST_CASE("the caller's floating-point state does not matter, and is restored") {
  for (const Rule rule : real_rules()) {
    const std::vector<Query> queries = awkward_queries(rule);
    const int width = lane_widths().back();
    const std::vector<Answer> expected = ask(rule, width, queries);
    for (const int mode : {FE_TONEAREST, FE_DOWNWARD, FE_TOWARDZERO, FE_UPWARD}) {
      std::vector<Answer> answers;
      const bool restored = detail::with_nearest_rounding([&] {
        std::fesetround(mode);
        flush_subnormals();
        const auto before = fingerprint();
        answers = ask(rule, width, queries);
        return fingerprint() == before;
      });
      REQUIRE(restored);
      require_same(rule, queries, expected, answers);
    }
  }
}

// The operators of Interval work in integers, so they are an independent check of the lanes.
TEST_CASE("arithmetic on lanes agrees with the operators of Interval") {
  const std::vector<Query> queries = awkward_queries({Op::add});
  const int width = lane_widths().back();
  for (const Query& q : queries) {
    INFO(show({Op::add}, q));
    REQUIRE(same(ask({Op::add}, width, q).value, q.a + q.b));
    REQUIRE(same(ask({Op::subtract}, width, q).value, q.a - q.b));
    REQUIRE(same(ask({Op::multiply}, width, q).value, q.a * q.b));
    REQUIRE((q.b.contains(0.0) || same(ask({Op::divide}, width, q).value, q.a / q.b)));
  }
}

TEST_CASE("a negation after a fused multiply-add keeps its rounding") {
  const volatile double third = 1.0 / 3;
  const double negated =
      detail::with_upward_rounding([&] { return -detail::multiply_add<double>(third, tiny, 1); });
  CHECK(negated < -1);
}

TEST_CASE("sin_cos gives the bits of sin and cos") {
  for (const int width : lane_widths()) {
    for (const Query& query : awkward_queries({Op::sin})) {
      const Extras both = extras(width, query.a);
      REQUIRE(same(both.sin, ask({Op::sin}, width, query).value));
      REQUIRE(same(both.cos, ask({Op::cos}, width, query).value));
      REQUIRE((Interval(-1, 1).contains(both.sin) && Interval(-1, 1).contains(both.cos)));
    }
  }
}

TEST_CASE("special values are exact") {
  struct Case {
    Op op;
    Query query;
    Interval value;
  };
  const Interval whole = Interval::entire();
  const std::vector<Case> cases{{Op::exp, {0}, 1},
                                {Op::exp, {{-infinite, 0}}, {0, 1}},
                                {Op::log, {1}, 0},
                                {Op::log, {{-1, 1}}, {-infinite, 0}},
                                {Op::xlogx, {1}, 0},
                                {Op::expm1, {0}, 0},
                                {Op::log1p, {0}, 0},
                                {Op::log2, {0x1p-70}, -70},
                                {Op::log10, {1}, 0},
                                {Op::cbrt, {{-27, 0}}, {-3, 0}},
                                {Op::hypot, {3, -4}, 5},
                                {Op::erf, {0}, 0},
                                {Op::erf, {whole}, {-1, 1}},
                                {Op::erfc, {0}, 1},
                                {Op::lgamma, {2}, 0},
                                {Op::sin, {0}, 0},
                                {Op::cos, {0}, 1},
                                {Op::sin, {whole}, {-1, 1}},
                                {Op::tan, {0}, 0},
                                {Op::asin, {0}, 0},
                                {Op::acos, {1}, 0},
                                {Op::atan, {0}, 0},
                                {Op::atan2, {0, {1, 2}}, 0},
                                {Op::sinh, {0}, 0},
                                {Op::cosh, {0}, 1},
                                {Op::tanh, {0}, 0},
                                {Op::tanh, {whole}, {-1, 1}},
                                {Op::asinh, {0}, 0},
                                {Op::acosh, {1}, 0},
                                {Op::atanh, {0}, 0},
                                {Op::pow, {0, {0.5, 3}}, 0},
                                {Op::pow, {1, whole}, 1},
                                {Op::pow, {{0.1, 7}, 0}, 1},
                                {Op::pow, {{0, 1}, 2.5}, {0, 1}}};
  for (const int width : lane_widths()) {
    for (const auto& [op, query, value] : cases) {
      const std::string text = show({op}, query);
      CHECK_MESSAGE(same(ask({op}, width, query).value, value), text);
    }
    CHECK(ask({Op::xlogx}, width, {{0, 1}}).value.upper() == 0);
    CHECK(same(extras(width, {0, 1}).root, {0, 1}));
    CHECK(same(extras(width, 0).root, 0));
  }
}

TEST_CASE("signs are right near zero") {
  for (int exponent = -1074; exponent < 0; ++exponent) {
    const double x = std::ldexp(1.0, exponent);
    for (const Op op : {Op::sin, Op::tan, Op::asin, Op::atan, Op::sinh, Op::tanh, Op::asinh,
                        Op::atanh, Op::erf, Op::cbrt}) {
      INFO(show({op}, {x}));
      REQUIRE(ask({op}, 1, {x}).value.lower() >= 0);
      REQUIRE(ask({op}, 1, {-x}).value.upper() <= 0);
    }
    REQUIRE(ask({Op::exp}, 1, {x}).value.lower() >= 1);
    REQUIRE(ask({Op::exp}, 1, {-x}).value.upper() <= 1);
  }
}

TEST_CASE("chi and the slopes at kinks hold every case that a box reaches") {
  using namespace detail::regularity;
  struct Case {
    Interval a;
    Interval chi;
    Interval abs_slope;
    Interval ramp_slope;
    double level;
    double level_without_second;
  };
  const std::vector<Case> cases{{{-2, -1}, 3, -1, 0, smooth, smooth},
                                {{-1, 0}, 3, {-1, 1}, {0, 1}, continuous, continuous},
                                {{0, 1}, {3, 5}, {-1, 1}, {0, 1}, defined, partial},
                                {{1, 2}, 5, 1, 1, smooth, nowhere}};
  for (const int width : lane_widths()) {
    for (const Case& c : cases) {
      INFO(show(c.a));
      const auto level = [&](double second) {
        return ask({Op::guard}, width, {.a = c.a, .b = {0, smooth}, .c = {0, second}})
            .value.upper();
      };
      CHECK(same(ask({Op::chi}, width, {.a = c.a, .b = 3, .c = 5}).value, c.chi));
      CHECK(same(ask({Op::abs_slope}, width, {c.a}).value, c.abs_slope));
      CHECK(same(ask({Op::ramp_slope}, width, {c.a}).value, c.ramp_slope));
      CHECK(level(smooth) == c.level);
      CHECK(level(nowhere) == c.level_without_second);
      const auto spliced = [&](double second) {
        return ask({Op::splice_guard}, width, {.a = c.a, .b = {0, smooth}, .c = {0, second}})
            .value.upper();
      };
      CHECK(spliced(smooth) == (c.level == defined ? lipschitz : c.level));
      CHECK(spliced(defined) == level(defined));
      CHECK(spliced(nowhere) == c.level_without_second);
    }
  }
}

}  // namespace
}  // namespace kiteopt::testing
