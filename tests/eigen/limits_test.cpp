// What generic code learns from std::numeric_limits. Eigen comes after kiteopt here.
#include "kiteopt/kiteopt.hpp"

#include <doctest/doctest.h>

#include <Eigen/Core>

#include <limits>

using namespace kiteopt;

namespace {

template <class T>
constexpr bool is_signed_real =
    std::numeric_limits<T>::is_specialized && std::numeric_limits<T>::is_signed &&
    !std::numeric_limits<T>::is_integer && Eigen::NumTraits<T>::IsSigned == 1 &&
    Eigen::NumTraits<T>::RequireInitialization == 1;

static_assert(is_signed_real<Formula> && is_signed_real<Interval> && is_signed_real<Constant>);
static_assert(is_signed_real<decltype(x[0])> && is_signed_real<decltype(x[0] * x[1])>);
static_assert(std::numeric_limits<const Formula>::is_signed);

// Other types are left alone, even those that are not complete.
struct Incomplete;
static_assert(!std::numeric_limits<Box>::is_specialized);
static_assert(!std::numeric_limits<Incomplete>::is_specialized);

static_assert(std::numeric_limits<Interval>::epsilon().lower() == 0x1p-52);
static_assert(std::numeric_limits<Constant>::lowest().upper() == -0x1.fffffffffffffp1023);

}  // namespace

TEST_CASE("a running extreme may start at a limit") {
  using Limits = std::numeric_limits<Formula>;
  Formula least = Limits::max();
  Formula greatest = Limits::lowest();
  for (int k = 1; k <= 3; ++k) {
    least = min(least, x[0] + k);
    greatest = max(greatest, -x[0] - k);
  }
  CHECK(minimize(least, {{1, 2}}).minimum.contains(2));
  CHECK(minimize(greatest, {{1, 2}}).minimum.contains(-3));
}

TEST_CASE("an infinite Interval is the bound of a box") {
  const Interval far = std::numeric_limits<Interval>::infinity();
  CHECK(minimize(Formula(sqr(x[0] - 5)), {{-far, far}}).minimum.contains(0));
}

TEST_CASE("NaN is never taken for a number") {
  CHECK(minimize(x[0] + std::numeric_limits<Formula>::quiet_NaN(), {{0, 1}}).status ==
        Status::undefined);
  CHECK_THROWS_AS(minimize(x[0] + std::numeric_limits<Interval>::quiet_NaN(), {{0, 1}}),
                  std::invalid_argument);
}
