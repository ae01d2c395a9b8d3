// No step loses a minimizer: on problems where they are planted, and on random ones.
#include <numeric>

#include "graph/exact.hpp"
#include "solver/planted.hpp"

namespace kiteopt::testing {
namespace {

TEST_CASE("planted minimizers are found") {
  for_each_case(700, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = variables_of(problem.model.graph, random.from(1, 3));
    const std::vector<Well> wells = random_wells(problem, random, x);
    const Constant minimum = random_constant(random);
    Expr f = x[0].number(minimum);
    // A square that is zero at every minimizer tilts the Hessian.
    Expr tilt = x[0].number(0);
    for (std::size_t i = 0; i < x.size(); ++i) {
      f = f + (random.one_in(3) ? wells[i].depth : wells[i].depth * random_weight(random, x));
      if (wells[i].zeros.size() == 1) tilt = tilt + random.from(-3, 3) * (x[i] - wells[i].zeros[0]);
    }
    problem.model.root = (random.one_in(2) ? f : f + square(tilt)).id;
    problem.minimum = minimum;
    solve_and_check(problem, some_methods(random), random);
  });
  print_tally();
}

// A weight couples each variable to two others, so the problem has no structure to use.
TEST_CASE("planted minimizers are kept among dozens of variables") {
  for_each_case(30, [](Random& random) {
    Problem problem{.model = {}, .box = {}, .minimizers = {{}}, .minimum = 0.0};
    problem.model.variables = random.from(24, 48);
    const std::vector<Expr> x = variables_of(problem.model.graph, problem.model.variables);
    const auto any_variable = [&] { return x[random.bits() % x.size()]; };
    Expr f = x[0].number(0);
    for (const Expr variable : x) {
      const int place = random.from(-20, 20);
      problem.box.push_back(
          {tenths(place - random.from(0, 12)), tenths(place + random.from(0, 12))});
      problem.minimizers[0].push_back(tenths(place));
      f = f + square(variable - tenths(place)) *
                  random_weight(random, {any_variable(), any_variable()});
    }
    problem.model.root = f.id;
    solve_and_check(problem, {automatic, random_method(random)}, random);
  });
  CHECK(print_tally().statuses[0] > 0);
}

// No step may use an optimality condition then.
TEST_CASE("a search for a sublevel set keeps each point below its level") {
  int kept = 0;
  int excluded = 0;
  const bool enough = for_each_case(150, [&](Random& random) {
    Problem problem;
    const std::vector<Expr> x = variables_of(problem.model.graph, random.from(1, 3));
    Expr f = random_weight(random, x);
    for (const Expr variable : x) f = f + square(variable - random_constant(random));
    problem.model.root = f.id;
    problem.model.variables = static_cast<int>(x.size());
    problem.box.assign(x.size(), {-3, 3});
    std::vector<std::pair<double, Point>> samples;
    for (int k = 0; k < 40; ++k) {
      Point point;
      for (std::size_t i = 0; i < x.size(); ++i) point.emplace_back(random.uniform(-3, 3));
      const Exact value = exact_value(problem.model, exact_point(128, point));
      if (value.is_defined()) samples.emplace_back(value.enclosure().upper(), point);
    }
    if (samples.size() < 10) return;
    std::ranges::sort(samples, {}, &std::pair<double, Point>::first);
    detail::KnownMinimizers below;
    for (std::size_t k = 0; k < 5; ++k) below.points.push_back(samples[k].second);
    const NamedMethod method = some_methods(random)[random.bits() % 3];
    const Result result = detail::GenericSolver(problem.model, method.method)
                              .solve(problem.box, {.x_tol = 0.05,
                                                   .box_limit = 3000,
                                                   .known_minimizers = &below,
                                                   .kept_level = samples[4].first});
    INFO(text_of(problem), "\n", method.name, ": ", text_of(result));
    const auto is_listed = [&](const Point& point) {
      return std::ranges::any_of(result.minimizers,
                                 [&](const Minimizer& each) { return holds(each.box, point); });
    };
    for (const Point& point : below.points) REQUIRE(is_listed(point));
    kept += 5;
    excluded += is_listed(samples.back().second) ? 0 : 1;
  });
  CHECK(((kept > 500 && excluded > 50) || !enough));
}

TEST_CASE("a limit on boxes ends a run at the same place each time") {
  for_each_case(40, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = random_box(problem, random, 3);
    problem.model.root = random_expression(random, x, 8, Palette::everything).id;
    const auto solve = [&] {
      return detail::GenericSolver(problem.model, methods::bisection)
          .solve(problem.box, {.box_limit = 100});
    };
    const Result result = solve();
    CHECK(result.stats.boxes < 100 + 8);
    CHECK((result.status != Status::limit ||
           (result.reason == Reason::boxes && result.stats.boxes >= 100)));
    CHECK(text_of(solve()) == text_of(result));
  });
}

void solve_random_objectives(std::uint64_t usual, Palette palette) {
  for_each_case(usual, [&](Random& random) {
    Problem problem;
    const std::vector<Expr> x = random_box(problem, random, random.from(1, 3));
    Expr f = random_expression(random, x, random.from(1, 8), palette);
    // This draws minimizers away from the corners.
    if (random.one_in(2)) {
      for (const Expr variable : x) f = f + square(variable - random_constant(random));
    }
    problem.model.root = f.id;
    std::vector<NamedMethod> methods = some_methods(random);
    methods.push_back(ranges_only);
    solve_and_check(problem, methods, random);
  });
  print_tally();
}

TEST_CASE("methods agree on smooth objectives") { solve_random_objectives(300, Palette::smooth); }

TEST_CASE("methods agree on any objective") { solve_random_objectives(500, Palette::everything); }

TEST_CASE("methods agree on sums that are rolled") {
  const bool enough = for_each_case(150, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = random_box(problem, random, random.from(1, 3));
    const Expr sum =
        random_sum(random, x, random.one_in(3) ? Palette::everything : Palette::smooth);
    problem.model.root = (random.one_in(4) ? call(Op::atan, sum) * x[0] : sum).id;
    solve_and_check(problem, some_methods(random), random);
  });
  const Tally tally = print_tally();
  CHECK(((tally.has_reached("least squares") && tally.has_reached("contraction")) || !enough));
}

// Half of the fits are exact at a planted point, which may lie on a face.
TEST_CASE("the least-squares step changes no answer") {
  const bool enough = for_each_case(250, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = variables_of(problem.model.graph, random.from(1, 3));
    const bool exact = random.one_in(2);
    std::vector<Expr> truth;
    for (const Well& well : random_wells(problem, random, x))
      truth.push_back(x[0].number(well.zeros[0]));
    problem.minimizers.resize(exact ? 1 : 0);
    problem.isolated = true;
    const Constant offset = random_constant(random);
    Expr f = x[0].number(offset);
    // Terms of one shape are rolled.
    const bool alike = x.size() == 1 || (!exact && random.one_in(2));
    const std::uint64_t shape = random.bits();
    for (int k = problem.model.variables + random.from(1, 4) + (alike ? 8 : 0); k > 0; --k) {
      const Palette palette = !exact && random.one_in(4) ? Palette::everything : Palette::smooth;
      const auto model = [&, seed = alike ? shape : random.bits()](const std::vector<Expr>& at) {
        Random same(seed);
        const Expr linear = k * at[static_cast<std::size_t>(alike ? 0 : k) % at.size()];
        return linear + random_expression(same, at, same.from(0, 4), palette);
      };
      const Expr datum = exact ? model(truth) : x[0].number(random_constant(random));
      const auto weight = random.pick<Constant>({1, 1, 1, 0.25, tenths(3), 100, 0});
      f = f + weight * square(model(x) - datum);
    }
    problem.model.root = f.id;
    if (exact) problem.minimum = offset;
    solve_and_check(problem, with_and_without(&Method::least_squares, random), random);
  });
  CHECK((print_tally().has_reached("least squares") || !enough));
}

// Products that are multiplied out make the first-order bounds loose.
TEST_CASE("the Taylor form changes no answer") {
  const bool enough = for_each_case(100, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = random_box(problem, random, random.from(1, 3));
    Expr f = random_expression(random, x, random.from(2, 6), Palette::smooth);
    for (const Expr u : x) {
      f = f + square(square(u)) / 4;
      for (const Expr v : x) f = f + (random_constant(random) * u + random_constant(random)) * v;
    }
    problem.model.root = f.id;
    solve_and_check(problem, with_and_without(&Method::taylor_form, random), random);
  });
  CHECK((print_tally().has_reached("Taylor form") || !enough));
}

// With d = x − z: ‖Bd‖² multiplied out, a term that makes it strictly convex, and slopes that press
// z against the faces that it lies on.
Problem convex_problem(Random& random, int variables) {
  Problem problem{.model = {}, .box = {}, .minimizers = {{}}, .minimum = 0.0};
  problem.model.variables = variables;
  const int step = random.pick({1, 5, 5});
  const bool quadratic = !random.one_in(4);
  std::vector<Expr> d;
  Expr f{&problem.model.graph, problem.model.graph.constant(0)};
  for (const Expr variable : variables_of(problem.model.graph, variables)) {
    const int place = step * random.from(-20 / step, 20 / step);
    const int slope = random.one_in(3) ? random.from(-3, 3) : 0;
    problem.box.push_back({tenths(slope > 0 ? place : place - random.from(0, 30)),
                           tenths(slope < 0 ? place : place + random.from(0, 30))});
    problem.minimizers[0].push_back(tenths(place));
    d.push_back(variable - tenths(place));
    f = f + slope * d.back() + square(d.back()) / 4;
    if (!quadratic) f = f + (call(Op::sqrt, 1 + square(d.back())) - 1) / 64;
  }
  std::vector<std::array<int, 3>> columns(d.size());
  for (auto& column : columns) column = {random.from(-3, 3), random.from(-3, 3), random.below(3)};
  for (std::size_t i = 0; i < d.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const int entry =
          std::inner_product(columns[i].begin(), columns[i].end(), columns[j].begin(), 0);
      f = f + (i == j ? entry : 2 * entry) * (d[i] * d[j]);
    }
  }
  problem.model.root = f.id;
  return problem;
}

// The test of the whole box runs after 64 boxes. A search that had more boxes open than it examined
// afterwards was ended by that test.
TEST_CASE("the minimizer of a convex function is found, also by one test of the whole box") {
  int ended_at_once = 0;
  const bool enough = for_each_case(60, [&](Random& random) {
    const Problem problem = convex_problem(random, random.from(2, 9));
    solve_and_check(problem, with_and_without(&Method::convexity, random), random);
    const Method method = changed(methods::automatic, [](Method& m) { m.structure = false; });
    const Result result =
        detail::GenericSolver(problem.model, method).solve(problem.box, {.box_limit = 4000});
    INFO(text_of(problem), "\n", text_of(result));
    check_result(problem, {}, result);
    const Stats& stats = result.stats;
    const bool at_once = stats.boxes >= 64 && stats.boxes - 64 < stats.max_list;
    ended_at_once += result.minimum.width() <= 1e-8 && at_once ? 1 : 0;
  });
  print_tally();
  CHECK((ended_at_once > 0 || !enough));
}

}  // namespace
}  // namespace kiteopt::testing
