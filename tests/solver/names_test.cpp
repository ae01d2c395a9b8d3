// What a program may have had before a name or a constructor was added keeps its meaning.
#include <doctest/doctest.h>

#include <kiteopt/kiteopt.hpp>

using namespace kiteopt;

namespace {

struct Own {};

template <class T>
constexpr Own erf(const T& /*u*/) {
  return {};
}

template <Expression T>
constexpr Own log10(T /*u*/) {
  return {};
}

constexpr Own cbrt(auto&& /*u*/) { return {}; }

constexpr Own hypot(const auto& /*a*/, const auto& /*b*/) { return {}; }

static_assert(std::same_as<decltype(erf(x[0])), Own> && std::same_as<decltype(log10(x[0])), Own>);
static_assert(std::same_as<decltype(cbrt(pi)), Own> && std::same_as<decltype(hypot(x[0], 1)), Own>);
static_assert(Expression<decltype(kiteopt::erf(x[0]))> && Expression<decltype(lgamma(x[0]))>);

// kiteopt.hpp alone leaves these names to the program.
struct Solver {};
constexpr int solve_each = sizeof(Solver);
static_assert(solve_each > 0);

struct Range {
  operator Bounds() const { return {0, 1}; }
};

TEST_CASE("a box is made from bounds in every form") {
  const Bounds unit{0, 1};
  const std::initializer_list<Bounds> list{unit, unit};
  for (const Box& box :
       {Box{unit, unit}, Box{unit, {0, 1}}, Box{{0, 1}, {.lower = 0, .upper = 1}},
        Box{Range(), Range()}, Box(list), Box(2, unit), Box(2, {0, 1.0}), Box(2, Range()),
        Box{{{0, 0}, {1, 1}}, {0, Interval(1)}}, Box({{0, 1}, {0, 1}})}) {
    REQUIRE(box.size() == 2);
    const auto [lower, upper] = box[1];
    CHECK((detail::same(lower, 0) && detail::same(upper, 1)));
  }
}

TEST_CASE("a pole is on a face only while the box has that bound as it was written") {
  const Formula f = 1 / (x[0] - 0.1_d) + tan(x[1]);
  Box box{{0.1_d, 1}, {0, pi / 2}};
  CHECK(minimize(f, box).status == Status::solved);
  box[0].lower = 0.09999999999999999999_d;
  CHECK(minimize(f, box).minimum.lower() == -detail::infinity);
}

}  // namespace
