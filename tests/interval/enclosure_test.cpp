// Every operation against MPFR: values hold the range, levels claim no more than is true, and
// inverses lose no solution. Each query runs at every lane width.
#include <doctest/doctest.h>

#include <cstdio>

#include "interval/oracle.hpp"
#include "interval/samples.hpp"
#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::testing {
namespace {

namespace regularity = detail::regularity;

Interval hull(Interval a, Interval b) {
  return {std::min(a.lower(), b.lower()), std::max(a.upper(), b.upper())};
}

// The finite ends of u, and the points in it where some operation turns or is not smooth.
std::vector<double> landmarks(Interval u) {
  std::vector<double> points;
  for (const double x : {std::max(u.lower(), -huge), std::min(u.upper(), huge), 0.0, 1.0, -1.0,
                         1 / std::numbers::e, 1.4616321449683623}) {
    if (u.contains(x) && std::ranges::count(points, x) == 0) points.push_back(x);
  }
  return points;
}

// What the sampled points of a box show.
struct Truth {
  Interval range = Interval::empty();
  double level = regularity::smooth;
  Interval labels = Interval::empty();
  // A point where the operation is defined, and its value.
  double a = 0;
  double b = 0;
  Interval value = Interval::empty();
  int points = 0;
};

void add_periodic_features(Op op, Interval u, Truth& truth) {
  if (op == Op::sin || op == Op::cos) {
    const int crest = op == Op::sin ? 1 : 0;
    if (holds_quarter_turn(u, crest)) truth.range = hull(truth.range, 1.0);
    if (holds_quarter_turn(u, crest + 2)) truth.range = hull(truth.range, -1.0);
  } else if (op == Op::tan && (holds_quarter_turn(u, 1) || holds_quarter_turn(u, 3))) {
    truth.range = Interval::entire();
    truth.level = regularity::partial;
  }
}

// The range is the tightest one if the operation is smooth on a bounded box.
Truth survey(Rule rule, const Query& query, Samples& samples) {
  std::vector<double> firsts = landmarks(query.a);
  std::vector<double> seconds = arity_of(rule) == 2 ? landmarks(query.b) : std::vector{0.0};
  if (!detail::is_point(query.a)) firsts.push_back(samples.inside(query.a));
  if (arity_of(rule) == 2 && !detail::is_point(query.b)) seconds.push_back(samples.inside(query.b));
  // min and max have their kink where the operands meet.
  const double common = std::max({query.a.lower(), query.b.lower(), -huge});
  if ((rule.op == Op::min || rule.op == Op::max) && query.a.contains(common) &&
      query.b.contains(common)) {
    firsts.push_back(common);
    seconds.push_back(common);
  }
  Truth truth;
  for (const double a : firsts) {
    for (const double b : seconds) {
      truth.level = std::min(truth.level, true_level(rule, a, b));
      const Interval value = true_value(rule, a, b);
      if (value.is_empty()) continue;
      truth.range = hull(truth.range, value);
      const double label = piece_label(rule, a, b);
      if (!std::isnan(label)) truth.labels = hull(truth.labels, label);
      if (samples.below(++truth.points) > 0) continue;
      truth.a = a;
      truth.b = b;
      truth.value = value;
    }
  }
  if (truth.labels.width() > 0) truth.level = std::min(truth.level, regularity::defined);
  add_periodic_features(rule.op, query.a, truth);
  return truth;
}

// A part of `forward` that holds `value`, as the backward sweep of the contractor would have.
Interval result_around(Interval value, Interval forward, Samples& samples) {
  const Interval z = samples.below(2) == 0 ? value : hull(value, samples.awkward_interval());
  return {std::max(z.lower(), forward.lower()), std::min(z.upper(), forward.upper())};
}

// The first thing that is wrong with the answer, if any.
const char* fault_of(Rule rule, const Query& query, const Truth& truth, const Answer& answer) {
  if (answer.level > truth.level) return "the level claims too much";
  if (truth.points == 0) return nullptr;
  if (answer.level == regularity::nowhere) return "the level denies a point of the domain";
  if (!answer.value.contains(truth.range)) return "the value misses the range";
  if (!query.a.contains(answer.first)) return "narrowing widens the first operand";
  if (!answer.first.contains(truth.a)) return "narrowing loses the first operand";
  if (arity_of(rule) == 2 && !answer.second.contains(truth.b)) return "narrowing loses the second";
  return nullptr;
}

struct Tally {
  double points = 0;
  double worst_excess = 0;
  int cautious_levels = 0;
};

void check_batch(Rule rule, std::vector<Query> queries, Samples& samples, Tally& tally) {
  const std::vector<Answer> forward = ask(rule, 1, queries);
  std::vector<Truth> truths;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    const Truth& truth = truths.emplace_back(survey(rule, queries[i], samples));
    queries[i].z = result_around(truth.value, forward[i].value, samples);
    tally.points += truth.points;
  }
  for (const int width : lane_widths()) {
    const std::vector<Answer> answers = ask(rule, width, queries);
    for (std::size_t i = 0; i < queries.size(); ++i) {
      if (const char* fault = fault_of(rule, queries[i], truths[i], answers[i])) {
        FAIL(std::string(fault), " at width ", width, ": ", show(rule, queries[i]), " gives ",
             show(answers[i].value), " and level ", answers[i].level, "; the range holds ",
             show(truths[i].range), "; the solution is ", show(truths[i].a), show(truths[i].b));
      }
      if (truths[i].level != regularity::smooth) continue;
      tally.worst_excess = std::max(tally.worst_excess, excess(answers[i].value, truths[i].range));
      tally.cautious_levels += answers[i].level < regularity::smooth ? 1 : 0;
    }
  }
}

// The arguments that docs/functions.md calls ordinary.
double ordinary(Op op, Samples& samples) {
  const double size = samples.below(2) == 0 ? samples.sized(-30, 9) : samples.sized(-3, 3);
  switch (op) {
    case Op::sqrt:
    case Op::log:
    case Op::log2:
    case Op::log10:
    case Op::xlogx:
    case Op::pow: return samples.below(4) == 0 ? 1 + std::fmod(size, 1) : std::abs(size);
    case Op::asin:
    case Op::acos:
    case Op::atanh: {
      const double x = std::fmod(size, 1);
      return samples.below(2) == 0 ? x : std::copysign(1, x) - x;
    }
    case Op::log1p: return size < 0 ? std::fmod(size, 1) : size;
    case Op::erfc: return std::fmod(size, 26);
    case Op::erfcx: return size < 0 ? std::fmod(size, 8) : size;
    case Op::lgamma:
    case Op::digamma: return 3 + std::abs(size);
    case Op::acosh: return 1 + std::abs(size);
    case Op::sin:
    case Op::cos:
    case Op::tan: return samples.below(8) == 0 ? std::round(size) * std::numbers::pi / 2 : size;
    default: return size;
  }
}

Query ordinary_query(Rule rule, Samples& samples) {
  const auto interval = [&](auto draw) {
    const double start = draw();
    return samples.below(2) == 0 ? start : Samples::spanned(start, draw());
  };
  const Interval a = interval([&] { return ordinary(rule.op, samples); });
  const Interval b = interval(
      [&] { return rule.op == Op::pow ? samples.uniform(-30, 30) : ordinary(rule.op, samples); });
  return Samples::fitted(rule, {a, b});
}

double allowed_excess(Rule rule) {
  switch (rule.op) {
    case Op::erf:
    case Op::erfc: return 32;
    case Op::erfcx:
    case Op::lgamma:
    case Op::digamma: return 256;
    case Op::expm1:
    case Op::log1p:
    case Op::log2:
    case Op::log10:
    case Op::hypot_slope: return 8;
    case Op::cbrt:
    case Op::hypot:
    case Op::exp:
    case Op::log:
    case Op::atan:
    case Op::cosh:
    case Op::atanh:
    case Op::xlogx: return 4;
    case Op::pow:
    case Op::sin:
    case Op::cos:
    case Op::tan:
    case Op::asin:
    case Op::acos:
    case Op::atan2:
    case Op::sinh:
    case Op::tanh:
    case Op::asinh:
    case Op::acosh: return 8;
    // Each of the n − 1 products can add two.
    case Op::power: return 2 * (rule.n - 1);
    default: return 0;
  }
}

template <class Draw>
Tally check_rule(Rule rule, Draw draw) {
  Samples samples(static_cast<unsigned>(rule.op) * 100 + rule.n);
  Tally tally;
  for (int round = 0; round < rounds(); ++round) {
    std::vector<Query> queries(4000);
    for (Query& query : queries) query = draw(samples);
    check_batch(rule, std::move(queries), samples, tally);
  }
  return tally;
}

TEST_CASE("operations are sound on awkward arguments") {
  double points = 0;
  for (const Rule rule : real_rules()) {
    points += check_rule(rule, [&](Samples& s) { return s.awkward_query(rule); }).points;
  }
  std::printf("%.0f awkward points were compared with MPFR\n", points);
  CHECK(points > 0);
}

TEST_CASE("operations are tight on ordinary arguments") {
  double points = 0;
  for (const Rule rule : real_rules()) {
    // Its range is not taken at the points of a survey.
    if (rule.op == Op::parabola) continue;
    const Tally tally = check_rule(rule, [&](Samples& s) { return ordinary_query(rule, s); });
    std::printf("%-22s worst excess %g ulps\n", name_of(rule).c_str(), tally.worst_excess);
    points += tally.points;
    INFO(name_of(rule));
    CHECK(tally.worst_excess <= allowed_excess(rule));
    CHECK(tally.cautious_levels == 0);
  }
  std::printf("%.0f ordinary points were compared with MPFR\n", points);
}

TEST_CASE("arithmetic is tightest on all bounded arguments") {
  for (const Op op : {Op::add, Op::subtract, Op::multiply, Op::divide, Op::sqr, Op::sqrt}) {
    const auto bounded = [](Samples& s) { return Samples::spanned(s.awkward(), s.awkward()); };
    INFO(name_of({op}));
    CHECK(check_rule({op}, [&](Samples& s) {
            return Query{bounded(s), bounded(s)};
          }).worst_excess == 0);
  }
}

// Near its zeros no relative bound can hold.
TEST_CASE("lgamma has a small absolute error below 3") {
  Samples samples(1);
  double worst = 0;
  for (int i = 0; i < 2000 * rounds(); ++i) {
    const double x = samples.uniform(0.01, 0.5) + samples.below(12) / 2.0 - 3;
    if (x < 0 && std::abs(x - std::round(x)) < 0.01) continue;
    const Interval value = ask({Op::lgamma}, 1, {x}).value;
    REQUIRE(value.contains(true_value({Op::lgamma}, x)));
    worst = std::max(worst, value.width());
  }
  std::printf("lgamma from -3 to 3: widest enclosure %g\n", worst);
  CHECK(worst < 1e-13);
}

// MPFR has no trigamma, and its digamma has digits enough for a quotient.
TEST_CASE("trigamma holds the slope of digamma") {
  Samples samples(1);
  for (int i = 0; i < 300 * rounds(); ++i) {
    const double x = samples.sized(-20, 12);
    Real above(400, x);
    Real below(400, x);
    mpfr_add_d(above.get(), above.get(), 0x1p-130, MPFR_RNDN);
    mpfr_digamma(above.get(), above.get(), MPFR_RNDN);
    mpfr_digamma(below.get(), below.get(), MPFR_RNDN);
    mpfr_sub(above.get(), above.get(), below.get(), MPFR_RNDN);
    const double slope = 0x1p130 * mpfr_get_d(above.get(), MPFR_RNDN);
    const Interval value = ask({Op::trigamma}, lane_widths().back(), {x}).value;
    INFO(show({Op::trigamma}, {x}));
    REQUIRE((value.contains(slope) && value.width() < 1e-11 * slope));
    REQUIRE(ask({Op::trigamma}, 1, {Samples::spanned(x, samples.sized(-20, 12))})
                .value.contains(slope));
  }
}

// (eᵃ − eᵇ) / (a − b), with b moved a little so that it never equals a. Each derivative is a
// difference quotient. These steps are far below a double's last digit.
Real slope_of_exponential(const Real& a, const Real& b, int by_a, int by_b) {
  constexpr int bits = 1600;
  Real value(bits);
  Real other(bits);
  if (by_a + by_b > 0) {
    Real moved = by_a > 0 ? a : b;
    mpfr_add_d(moved.get(), moved.get(), 0x1p-200, MPFR_RNDN);
    const int left_a = std::max(by_a - 1, 0);
    const int left_b = by_a > 0 ? by_b : by_b - 1;
    value = slope_of_exponential(by_a > 0 ? moved : a, by_a > 0 ? b : moved, left_a, left_b);
    mpfr_sub(value.get(), value.get(), slope_of_exponential(a, b, left_a, left_b).get(), MPFR_RNDN);
    mpfr_mul_d(value.get(), value.get(), 0x1p200, MPFR_RNDN);
    return value;
  }
  Real apart(bits);
  mpfr_sub(apart.get(), a.get(), b.get(), MPFR_RNDN);
  mpfr_add_d(apart.get(), apart.get(), 0x1p-900, MPFR_RNDN);
  mpfr_expm1(value.get(), apart.get(), MPFR_RNDN);
  mpfr_div(value.get(), value.get(), apart.get(), MPFR_RNDN);
  mpfr_exp(other.get(), b.get(), MPFR_RNDN);
  mpfr_mul(value.get(), value.get(), other.get(), MPFR_RNDN);
  return value;
}

TEST_CASE("the slope of the exponential and its derivatives are enclosed at every lane width") {
  struct Derivative {
    Op op;
    int by_a, by_b;
  };
  Samples samples(1);
  for (int i = 0; i < 300 * rounds(); ++i) {
    const double a = samples.sized(-30, 8);
    const double b =
        samples.below(8) == 0 ? a : a + samples.sized(samples.below(2) == 0 ? -50 : -2, 7);
    for (const auto [op, by_a, by_b] : {Derivative{Op::exp_slope, 0, 0},
                                        {Op::exp_slope_a, 1, 0},
                                        {Op::exp_slope_aa, 2, 0},
                                        {Op::exp_slope_ab, 1, 1}}) {
      const double exact = mpfr_get_d(
          slope_of_exponential(Real(1600, a), Real(1600, b), by_a, by_b).get(), MPFR_RNDN);
      const double far =
          samples.below(4) == 0 ? samples.sized(0, 1) * detail::infinity : samples.awkward();
      for (const int width : lane_widths()) {
        INFO(show({op}, {a, b}));
        const Interval value = ask({op}, width, {a, b}).value;
        REQUIRE((value.contains(exact) && value.width() < 1e-12 * exact));
        REQUIRE(ask({op}, width, {{std::min(a, far), std::max(a, far)}, b}).value.contains(exact));
        REQUIRE(ask({op}, width, {a, {std::min(b, far), std::max(b, far)}}).value.contains(exact));
      }
    }
  }
}

TEST_CASE("the special functions narrow their operands") {
  for (const Op op : {Op::expm1, Op::log1p, Op::log2, Op::log10, Op::cbrt, Op::hypot, Op::erf,
                      Op::erfc, Op::lgamma}) {
    const Interval left =
        ask({op}, 1, {.a = {0.125, 5}, .b = 1, .z = true_value({op}, 0.75, 1)}).first;
    INFO(name_of({op}), " leaves ", show(left));
    CHECK((left.contains(0.75) && left.width() < (op == Op::lgamma ? 3 : 0.1)));
  }
}

// Large exponents magnify any error of the logarithm, so they need samples of their own.
TEST_CASE("pow is sound up to where it overflows") {
  const Tally tally = check_rule({Op::pow}, [](Samples& s) {
    const double base = s.below(2) == 0 ? s.uniform(0.7, 1.42) : 1 + s.sized(-52, -1);
    return Query{base, s.uniform(-700, 700) / std::log(base)};
  });
  std::printf("pow with results up to e^700: worst excess %g ulps\n", tally.worst_excess);
  CHECK(tally.worst_excess <= 128);
}

TEST_CASE("the periodic inverses stop at a solution") {
  Samples samples(1);
  for (const Op op : {Op::sin, Op::cos, Op::tan}) {
    for (int i = 0; i < 2000 * rounds(); ++i) {
      const Query query{
          .a = Samples::spanned(samples.uniform(-20, 20), samples.uniform(-20, 20)),
          .z = Samples::spanned(samples.uniform(-1.2, 1.2), samples.uniform(-1.2, 1.2))};
      const Interval left = ask({op}, lane_widths().back(), query).first;
      if (left.is_empty()) continue;
      for (const double end : {left.lower(), left.upper()}) {
        if (!(query.z + Interval(-1e-13, 1e-13)).contains(true_value({op}, end))) {
          FAIL(show({op}, query), " leaves ", show(left));
        }
      }
    }
  }
}

}  // namespace
}  // namespace kiteopt::testing
