// Traced code as a specialized solver: by the compiler, and through a header.
#include <doctest/doctest.h>

#include "kiteopt/trace.hpp"
// The build writes this header, and the linter runs without a build.
#ifndef __clang_analyzer__
#include "written_model.hpp"
#endif

namespace {

using namespace kiteopt;

template <class T>
constexpr T tent_cost(const T* v, T shift) {
  using std::abs, std::sin;
  constexpr T half = 0.5;
  T total(0);
  for (int i = 0; i < 2; ++i) {
    const T r = v[i] - shift * shift / 3;
    total += abs(r) <= 1 ? half * r * r : abs(r) - half;
  }
  if (v[0] > v[1]) total += v[0] - v[1];
  return total + sin(3 * v[0] * v[1]);
}

constexpr auto tents =
    trace<2>([](std::span<const Traced> v) { return tent_cost<Traced>(v.data(), p[0]); });
constexpr auto both =
    trace<1>([](std::span<const Traced> v) { return std::array{v[0] + 1, v[0] * v[0]}; });
static_assert(detail::to_model(both[0] - both[1]).variables == 1);

// As an earlier release wrote it.
namespace kiteopt_nodes_of_kept {
using kiteopt::detail::Op;
inline constexpr kiteopt::detail::Node nodes[] = {
    {.op = Op::variable},
    {.op = Op::constant, .number = 1U, .value = Interval(0.09999999999999999, 0.1)},
    {.op = Op::subtract, .a = 0, .b = 1},
    {.op = Op::splice, .a = 2, .b = 1, .c = 0},
};
}  // namespace kiteopt_nodes_of_kept
inline constexpr kiteopt::detail::NodeTable kept(kiteopt_nodes_of_kept::nodes);

}  // namespace

TEST_CASE("the compiler traces constexpr code, to the same bits") {
  const Options options{.parameters = {1.5}};
  const Result specialized = minimize<tents>(Box(2, {-3, 3}), options);
  const Result generic = minimize(Formula(tents), Box(2, {-3, 3}), options);
  CHECK(specialized.status == Status::solved);
  CHECK(specialized.minimum.upper() ==
        doctest::Approx(tent_cost(specialized.best_point.data(), 1.5)));
  CHECK(specialized.minimum.lower() == generic.minimum.lower());
  CHECK(specialized.stats.boxes == generic.stats.boxes);
}

#ifndef __clang_analyzer__
TEST_CASE("a header has the model's rows, parameters and exact constants") {
  const Result result =
      minimize<written::location>({{-9, 9}}, {.parameters = {10}, .data = {{0}, {1}, {8}}});
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.contains(8));
  CHECK(result.best_point[0] == doctest::Approx(1));
  CHECK(minimize(kept, {{-1, 1}}).minimum.contains(0.1_d));
}

TEST_CASE("each use of a header's plain Interval is another number") {
  CHECK(minimize(unknown - unknown, {{0, 1}}).minimum.contains({-1, 1}));
}
#endif
