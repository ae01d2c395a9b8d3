// Compiled kernels on awkward problems. Each takes seconds to compile, so each problem here joins
// several kinds.
#include "kiteopt/formula.hpp"
#include "kiteopt/minimize.hpp"
#include "solver/caller.hpp"
#include "solver/judge.hpp"

namespace kiteopt::testing {
namespace {

constexpr Method undivided = [] {
  Method method;
  method.structure = false;
  return method;
}();

template <const auto& f, Method method>
void check_specialized(const std::vector<Bounds>& box, Interval minimum,
                       const std::vector<Point>& minimizers) {
  const Problem problem{detail::to_model(f), box, minimizers, minimum};
  const Result result = minimize<f, method>(box);
  INFO(text_of(problem), "\n", text_of(result));
  CHECK(result.status == Status::solved);
  CHECK(result.minimizers.size() == minimizers.size());
  check_result(problem, {}, result);
  for (const CallerState& state : caller_states) {
    CHECK(text_of(call_in(state, [&] { return minimize<f, method>(box); })) == text_of(result));
  }
}

constexpr Interval inverse_e = 0.367879441171442321595523770161_d;

constexpr auto rough = sqr(x[0]) - 3 * floor(x[0]) + (sqrt(x[1] - 1) + x[1]) + x[2] * log(x[2]) +
                       max(sqr(x[3] - 1), sqr(x[3] + 2));

TEST_CASE("a jump, the end of a domain, an entropy term and a kink") {
  check_specialized<rough, methods::automatic>({{-1, 2}, {-5, 5}, {0, 1}, {-3, 4}},
                                               1.25 - inverse_e,
                                               {{1, 1, inverse_e, -0.5}, {2, 1, inverse_e, -0.5}});
}

// In plain doubles the constant at the end is 0.
constexpr auto faces = sqr(x[0] - 3) + sqr(x[1] - 0.5) + x[0] * x[1] - sqr(x[2]) + (10 * x[3] - 3) +
                       (sqr(x[4]) - x[4]) + ((Constant(1) + 0x1p-60) - 1);

TEST_CASE("an edge, concave corners, a decimal bound, the whole line and folded constants") {
  constexpr double far = detail::infinity;
  check_specialized<faces, undivided>({{-1, 1}, {-1, 1}, {-2, 2}, {0.3_d, 1}, {-far, far}}, 0x1p-60,
                                      {{1, 0, -2, 0.3_d, 0.5}, {1, 0, 2, 0.3_d, 0.5}});
}

template <const auto& f>
void check_same_bits(const Box& box, const char* step) {
  std::vector<std::array<double, 2>> rows;
  for (int row = 1; row <= 12; ++row)
    rows.push_back({row / 4.0, 8.0 / (2 + row) + row * row % 5 / 16.0});
  const Options options{.threads = 1, .data = rows};
  const Result specialized = minimize<f, undivided>(box, options);
  const Result generic = detail::GenericSolver(detail::to_model(f), undivided).solve(box, options);
  CHECK(specialized.status == Status::solved);
  CHECK(text_of(specialized) == text_of(generic));
  CHECK(specialized.stats.boxes == generic.stats.boxes);
  Tally tally;
  tally.add(specialized);
  CHECK(tally.has_reached(step));
}

constexpr auto ratio = sum_over_rows(
    [](auto row) { return sqr(row[1] - x[0] * exp(-x[1] * row[0]) / (1 + x[2] * row[0])); });
constexpr auto robust =
    sum_over_rows([](auto row) { return abs(row[1] - x[0] * exp(-x[1] * row[0])); });

TEST_CASE("the bounds for fits give the same bits compiled") {
  check_same_bits<ratio>({{0, 10}, {-1, 1}, {-2, 5}}, "linear unknowns");
  check_same_bits<robust>({{0, 10}, {0, 5}}, "relaxation");
}

// On [−1, 2] each sum is least at −1/2 if its power allows a negative base, and else at 0.
constexpr auto powers = (pow(x[0], sqrt(Constant(4))) + x[0]) + (pow(x[1], 0 * p[0] + 2) + x[1]);

TEST_CASE("an exponent means the same in an expression template and in a Formula") {
  const Box box(2, {-1, 2});
  const Options options{.parameters = {1.0}};
  for (const Result& result :
       {minimize<powers, methods::bisection>(box, options), minimize(powers, box, options)}) {
    CHECK(result.status == Status::solved);
    CHECK(result.minimum.contains(-0.25));
    CHECK(std::ranges::any_of(
        result.minimizers, [](const Minimizer& cluster) { return holds(cluster.box, {-0.5, 0}); }));
  }
  const Result either =
      minimize(pow(x[0], 2 + sqrt(0.1_d * 10 - 1)), {{-2, -1}}, {.box_limit = 10'000});
  CHECK(either.minimum.contains(1.0));
  CHECK_THROWS_AS(minimize(pow(x[0], 0.1_d * 20), {{-2, -1}}), std::invalid_argument);
}

}  // namespace
}  // namespace kiteopt::testing
