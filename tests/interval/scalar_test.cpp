// Against MPFR: the integer arithmetic behind constants, decimals, roots and the approximations.
#include <doctest/doctest.h>

#include <cstdio>
#include <string>

#include "interval/oracle.hpp"
#include "interval/samples.hpp"
#include "kiteopt/constant.hpp"

namespace kiteopt::testing {
namespace {

using detail::same;

static_assert(same(0.5_d, 0.5) && same(0.1_d, {0x1.9999999999999p-4, 0x1.999999999999ap-4}));
static_assert(same(Interval(1) / 3, {0x1.5555555555555p-2, 0x1.5555555555556p-2}));
static_assert(same(Interval(1) + tiny, {1, 0x1.0000000000001p0}));
static_assert(same(Interval(huge) * 2, {huge, infinite}) && same(Interval::entire() * 0, 0));
static_assert(same(Interval(1) / Interval(-1, 1), Interval::entire()));
static_assert((Interval::empty() + 1).is_empty() && (2 * Interval::empty()).is_empty());

TEST_CASE("the operators of Interval are tightest on points") {
  Samples samples(1);
  for (int i = 0; i < 40'000 * rounds(); ++i) {
    const double a = samples.awkward();
    // Operands of about the same size cancel, or just fail to overlap.
    const double b =
        i % 2 == 0 ? samples.awkward() : std::clamp(a * samples.sized(-70, 1), -huge, huge);
    const Interval u = a;
    const bool right = same(u + b, true_value({Op::add}, a, b)) &&
                       same(u - b, true_value({Op::subtract}, a, b)) &&
                       same(u * b, true_value({Op::multiply}, a, b)) &&
                       (b == 0 || same(u / b, true_value({Op::divide}, a, b)));
    if (!right) FAIL(show(a), " and ", show(b));
  }
}

TEST_CASE("integers and pi are enclosed tightly") {
  std::mt19937_64 engine(2);
  for (int i = 0; i < 2000; ++i) {
    const auto n = static_cast<long>(engine()) >> (i % 64);
    Real number(53);
    REQUIRE(same(n, number.enclosure(mpfr_set_si(number.get(), n, MPFR_RNDD) != 0)));
  }
  Real number(53);
  CHECK(same(pi, number.enclosure(mpfr_const_pi(number.get(), MPFR_RNDD) != 0)));
}

void check_decimal(const std::string& text) {
  Real number(53);
  const int inexact = mpfr_strtofr(number.get(), text.c_str(), nullptr, 10, MPFR_RNDD);
  const Interval ours = detail::enclose_decimal(text);
  if (!same(ours, number.enclosure(inexact != 0))) FAIL(text, " gives ", show(ours));
}

TEST_CASE("decimals are enclosed tightly") {
  for (const char* text : {"0", "0e999", "1e400", "1e-400", "1.", ".5", "1e23", "1e+99999999999"}) {
    check_decimal(text);
  }
  Samples samples(3);
  for (int i = 0; i < 2000 * rounds(); ++i) {
    std::string text(1 + samples.below(i % 50 == 0 ? 900 : 25), '0');
    for (char& digit : text) digit = static_cast<char>('0' + samples.below(10));
    text.insert(samples.below(static_cast<int>(text.size())), ".");
    check_decimal(i % 2 == 0 ? text : text + "e" + std::to_string(samples.below(700) - 350));
  }
}

TEST_CASE("a double written out in full is exact, and a far digit after it counts") {
  Samples samples(4);
  for (int i = 0; i < 200 * rounds(); ++i) {
    std::string text(1500, ' ');
    text.resize(std::snprintf(text.data(), text.size(), "%.1100f", std::abs(samples.awkward())));
    check_decimal(text);
    check_decimal(text + "1");
  }
}

TEST_CASE("text that is no decimal is refused") {
  for (const char* text : {"", ".", "e5", "1e", "1e+", "1.2.3", "0x10", "-1", "1 "}) {
    CHECK_THROWS_AS(detail::enclose_decimal(text), std::invalid_argument);
  }
}

TEST_CASE("roots hold the range") {
  Samples samples(5);
  for (int i = 0; i < 10'000 * rounds(); ++i) {
    const Interval u = samples.awkward_interval();
    const int n = 2 + samples.below(i % 8 == 0 ? 1000 : 8);
    if (u.upper() < 0) continue;
    const Interval range{true_root(std::max(u.lower(), 0.0), n).lower(),
                         true_root(u.upper(), n).upper()};
    for (const int width : lane_widths()) {
      const Interval root = extras(width, u, n).root;
      // The logarithm is below 2^10 in size, so a few of its ulps are some thousand of the root's.
      if (root.lower() < 0 || !root.contains(range) || excess(root, range) > 2000) {
        FAIL("root ", n, " of ", show(u), " is not ", show(root));
      }
    }
  }
}

TEST_CASE("the approximations are close, and NaN outside their domains") {
  Samples samples(6);
  for (int i = 0; i < 5000 * rounds(); ++i) {
    const double x = samples.awkward();
    const auto is_close = [x](double ours, Op op) {
      const Interval value = true_value({op}, x);
      return value.is_empty() ? std::isnan(ours) || ours == -infinite : excess(ours, value) <= 8;
    };
    for (const int width : lane_widths()) {
      const Extras ours = extras(width, x);
      const bool right =
          is_close(ours.approximate_exp, Op::exp) && is_close(ours.approximate_log, Op::log) &&
          (std::abs(x) > 1000 ||
           (is_close(ours.approximate_sin, Op::sin) && is_close(ours.approximate_cos, Op::cos)));
      if (!right) FAIL("at ", show(x), ", width ", width);
    }
  }
  const Extras undefined = extras(1, std::nan(""));
  CHECK(std::isnan(undefined.approximate_exp));
  CHECK(std::isnan(undefined.approximate_log));
  CHECK(std::isnan(undefined.approximate_sin));
  CHECK(std::isnan(extras(1, -1.0).approximate_log));
}

}  // namespace
}  // namespace kiteopt::testing
