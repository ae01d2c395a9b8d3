// The bounds for fits lose no minimizer: linear unknowns, mixtures, fractions, divided differences,
// predictors, and the relaxation of losses.
#include <cmath>

#include "solver/judge.hpp"

namespace kiteopt::testing {
namespace {

using Exprs = std::vector<Expr>;

// Unknowns with true values, which often lie on a bound.
struct Fit {
  Problem problem{.model = {}, .box = {}, .minimizers = {{}}, .minimum = {}};
  Exprs unknowns;
  Exprs truth;
  // Squares that press unknowns against their bounds. Each is 1 at the truth.
  Exprs pressures;

  Fit(Random& random, int count) : unknowns(variables_of(problem.model.graph, count)) {
    problem.model.variables = count;
    for (const Expr unknown : unknowns) {
      const int place = random.one_in(2) ? 5 * random.from(-4, 4) : random.from(-25, 25);
      const int below = random.pick({0, 1, 10, 13, 40, 1000});
      const int above = random.pick({0, 1, 10, 13, 40, 1000});
      problem.box.push_back({tenths(place - below), tenths(place + above)});
      problem.minimizers[0].push_back(tenths(place));
      truth.push_back(unknown.number(tenths(place)));
      if (below * above == 0 && random.one_in(2))
        pressures.push_back(square(unknown - tenths(below == 0 ? place - 10 : place + 10)));
    }
  }
  Fit(const Fit&) = delete;
  Fit& operator=(const Fit&) = delete;
  ~Fit() = default;

  [[nodiscard]] Expr number(Constant value) const { return unknowns[0].number(value); }

  // The sum of loss(model(unknowns, t) − datum) over rows. Without noise the truth minimizes it, as
  // the loss is 0 at 0 and nowhere less. `model` has to be defined there.
  template <class Curve, class Loss>
  void sum_rows(Random& random, bool noisy, Curve model, Loss loss) {
    const Constant offset = random.from(-2, 2);
    Expr f = number(offset);
    const int rows = problem.model.variables + random.pick({1, 3, 8, 8, 12, 70});
    for (int row = 1; row <= rows; ++row) {
      const Expr t = number(tenths(rows > 20 ? row : 3 * row));
      const Expr datum = model(truth, t) + tenths(noisy ? random.from(-5, 5) : 0);
      f = f + loss(model(unknowns, t) - datum);
    }
    for (const Expr pressure : pressures) f = f + pressure;
    problem.model.root = f.id;
    if (noisy) problem.minimizers.clear();
    if (!noisy) problem.minimum = Interval(offset) + static_cast<double>(pressures.size());
  }
};

// Defined everywhere, unless the palette has everything. Some have kinks and jumps.
Expr random_column(std::uint64_t seed, const Exprs& inner, Expr t, Palette palette) {
  Random random(seed);
  const Expr u = inner[static_cast<std::size_t>(random.below(static_cast<int>(inner.size())))];
  switch (random.below(8)) {
    case 0: return call(Op::exp, -(u * t) / 16);
    case 1: return call(Op::exp, -square(t - u));
    case 2: return call(Op::sin, u * t);
    case 3: return call(random.pick({Op::abs, Op::floor, Op::sign}), u - t / 8 + pi);
    case 4: return t;
    default: return random_term(random.bits(), inner, {t}, palette);
  }
}

void solve_separable_fits(std::uint64_t usual, bool dependent) {
  const bool enough = for_each_case(usual, [&](Random& random) {
    const int inner = random.from(1, 2);
    Fit fit(random, inner + random.from(dependent ? 2 : 1, 3));
    const bool noisy = random.one_in(2);
    const Palette palette = noisy && random.one_in(3) ? Palette::everything : Palette::smooth;
    const std::uint64_t shape = random.bits();
    const auto model = [&](const Exprs& at, Expr t) {
      const Exprs others(at.begin(), at.begin() + inner);
      Expr sum = shape % 3 == 0 ? random_column(~shape, others, t, palette) : t.number(0);
      for (std::size_t k = others.size(); k < at.size(); ++k) {
        const Expr column = random_column(dependent ? shape : shape + k, others, t, palette);
        sum = k % 2 == 0 ? sum + at[k] * column : sum - column * at[k] / 2;
      }
      return sum;
    };
    const auto weight = random.pick<Constant>({1, 1, 0.25, tenths(3), 100});
    fit.sum_rows(random, noisy, model, [&](Expr r) { return weight * square(r); });
    solve_and_check(fit.problem, with_and_without(&Method::linear_unknowns, random), random);
  });
  // Dependent columns give a line of minimizers, and narrowing that takes more boxes than it gets.
  CHECK((print_tally(dependent ? 6 : 3).has_reached("linear unknowns") || !enough));
}

TEST_CASE("linear unknowns lose no minimizer, also at their bounds") {
  solve_separable_fits(200, false);
}

TEST_CASE("linear unknowns with dependent columns lose no minimizer") {
  solve_separable_fits(60, true);
}

TEST_CASE("linear unknowns without bounds lose no minimizer") {
  const bool enough = for_each_case(100, [](Random& random) {
    Fit fit(random, random.from(2, 4));
    for (std::size_t k = 1; k < fit.unknowns.size() && fit.pressures.empty(); ++k) {
      if (!random.one_in(4)) fit.problem.box[k].lower = -detail::infinity;
      if (!random.one_in(4)) fit.problem.box[k].upper = detail::infinity;
    }
    const std::uint64_t shape = random.bits();
    const auto model = [&](const Exprs& at, Expr t) {
      Expr sum = t.number(0);
      for (std::size_t k = 1; k < at.size(); ++k)
        sum = sum + at[k] * random_column(shape + k, {at[0]}, t, Palette::smooth);
      return sum;
    };
    fit.sum_rows(random, random.one_in(2), model, square);
    solve_and_check(fit.problem, with_and_without(&Method::linear_unknowns, random), random);
  });
  CHECK((print_tally(6).has_reached("linear unknowns") || !enough));
}

// The amplitude and the fraction have any signs.
TEST_CASE("a mixture of two shapes loses no minimizer") {
  const bool enough = for_each_case(150, [](Random& random) {
    Fit fit(random, random.from(3, 4));
    const std::uint64_t shape = random.bits();
    const auto model = [&](const Exprs& at, Expr t) {
      const Expr f = random_column(shape, {at[2]}, t, Palette::smooth);
      const Expr g = random_column(~shape, {at[2]}, t, Palette::smooth);
      const Expr m = at[shape % 2];
      const Expr a = at[1 - shape % 2];
      const Expr mixture =
          shape % 3 == 0 ? a * m * f - (1 - m) * a * g / 3 : a * (m * f + (1 - m) * g);
      return at.size() > 3 ? mixture + at[3] : mixture;
    };
    fit.sum_rows(random, random.one_in(2), model, square);
    solve_and_check(fit.problem, with_and_without(&Method::linear_unknowns, random), random);
  });
  CHECK((print_tally(4).has_reached("linear unknowns") || !enough));
}

Expr quotient_of_exponentials(int kind, Expr p, Expr q, Expr t) {
  const auto decay = [&](Expr rate) { return call(Op::exp, -(rate * t) / 64); };
  const auto by_time = [&](Expr time) { return call(Op::exp, -t / (1 + square(time))); };
  switch (kind) {
    case 0: return (decay(p) - decay(q)) / (q - p);
    case 1: return 4 * p / (3 * (p - q)) * (decay(q) - decay(p));
    case 2: return (q * decay(p) - p * decay(q)) / (q - p);
    case 3: return (1 - decay(p)) / p + q;
    case 4: return q * (call(Op::exp, p * t / 64) - 1) / (t * p);
    default: return (by_time(p) - by_time(q)) / ((1 + square(p)) - (1 + square(q)));
  }
}

// The box often meets the line. The truth is never on it, since π is irrational.
TEST_CASE("a quotient of exponentials loses no minimizer near its 0 / 0") {
  for_each_case(120, [](Random& random) {
    Fit fit(random, 2);
    const int kind = random.below(6);
    const auto model = [&](const Exprs& at, Expr t) {
      return quotient_of_exponentials(kind, at[0] + t.number(pi) / 32, at[1], t);
    };
    fit.sum_rows(random, random.one_in(2), model, square);
    solve_and_check(fit.problem, with_and_without(&Method::linear_unknowns, random), random);
  });
  print_tally(2);
}

TEST_CASE("a cancelled divisor keeps its zero out of the domain") {
  Model model{.graph = {}, .variables = 2};
  const Exprs x = variables_of(model.graph, 2);
  model.root = quotient_of_exponentials(0, x[0], x[1], x[0].number(64)).id;
  const detail::GenericSolver solver(model, methods::automatic);
  CHECK(solver.solve({{1, 1}, {1, 1}}, {}).status == Status::undefined);
  // It falls with both rates, towards e⁻² at the corner, which is on the line.
  const Result result = solver.solve({{1, 2}, {1, 2}}, {.abs_tol = 1e-6, .value_only = true});
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.contains(std::exp(-2.0)));
}

// Each is least where z is the truth's. The last three are not convex.
Expr loss_through_link(int kind, Expr z, Expr true_z) {
  const auto chance = [](Expr u) { return 1 / (1 + call(Op::exp, -u)); };
  const Expr y = chance(true_z);
  switch (kind) {
    case 0: return -(y * call(Op::log, chance(z)) + (1 - y) * call(Op::log, 1 - chance(z)));
    case 1: return call(Op::log, 1 + call(Op::exp, z)) - y * z;
    case 2: return call(Op::exp, z) - call(Op::exp, true_z) * call(Op::log, call(Op::exp, z));
    case 3: return call(Op::hypot, z - true_z, z.number(1)) + call(Op::abs, z - 1000) + z;
    case 4: return call(Op::log, 1 + square(z - true_z));
    default: return square(z - true_z) / 4 - call(Op::cos, 3 * (z - true_z));
  }
}

TEST_CASE("a regression through a link is proved however it is spelt, and loses no minimizer") {
  for_each_case(24, [](Random& random) {
    Problem problem{.model = {}, .box = {}, .minimizers = {{}}, .minimum = {}};
    const int n = problem.model.variables = random.from(5, 8);
    const Exprs x = variables_of(problem.model.graph, n);
    for (int j = 0; j < n; ++j) {
      const int place = random.from(-10, 10);
      problem.box.push_back({tenths(place - random.pick({0, 15, 20, 25})), tenths(place + 20)});
      problem.minimizers[0].push_back(tenths(place));
    }
    const int kind = random.below(6);
    Expr f = x[0].number(0);
    for (int row = 0; row < 60; ++row) {
      Expr z = x[0].number(tenths(random.from(-9, 9)));
      Expr true_z = z;
      for (int j = 0; j < n; ++j) {
        const Constant factor = tenths(random.pick({-1, 1}) * random.from(1, 9));
        const auto place = static_cast<int>(std::lround(10 * problem.minimizers[0][j].lower()));
        z = z + factor * x[j];
        true_z = true_z + factor * z.number(tenths(place));
      }
      f = f + loss_through_link(kind, z, true_z);
    }
    problem.model.root = f.id;
    const detail::KnownMinimizers known = known_minimizers_of(problem);
    const Options options{.box_limit = 60'000, .known_minimizers = &known};
    const Result result =
        detail::GenericSolver(problem.model, methods::automatic).solve(problem.box, options);
    INFO(kind, ": ", text_of(result));
    check_result(problem, options, result);
    CHECK(result.status == Status::solved);
  });
}

// Each row pulls towards its own value, and the sum has several wells. A tangent at the first one
// that is found lies above the functions elsewhere.
TEST_CASE("the bound by predictors does not take a local minimizer for the global one") {
  for_each_case(12, [](Random& random) {
    Problem problem{
        .model = {}, .box = std::vector<Bounds>(4, {-3, 3}), .minimizers = {}, .minimum = {}};
    const Exprs x = variables_of(problem.model.graph, problem.model.variables = 4);
    Expr f = x[0].number(0);
    for (int row = 0; row < 16; ++row) {
      Expr z = x[0].number(tenths(random.from(-9, 9)));
      for (const Expr each : x) z = z + tenths(random.pick({-1, 1}) * random.from(1, 9)) * each;
      f = f + square(z) / 8 - 3 * call(Op::exp, -square(z - 2));
    }
    problem.model.root = f.id;
    solve_and_check(problem, with_and_without(&Method::reduction, random), random);
  });
  print_tally(1000);
}

TEST_CASE("where infinite ranges keep the gap open, it is closed on a finite box") {
  Problem problem{.model = {}, .box = {}, .minimizers = {}, .minimum = {}};
  const Exprs x = variables_of(problem.model.graph, problem.model.variables = 3);
  Expr f = x[0].number(0);
  for (int row = 0; row < 24; ++row) {
    const double t = row / 4.0;
    f = f + square(x[0] * call(Op::exp, -t * x[1]) + x[2] -
                   (3 * std::exp(-t) + 0.05 * std::sin(row * row)));
  }
  problem.model.root = f.id;
  const detail::GenericSolver solver(problem.model, methods::automatic);
  const Bounds line{-detail::infinity, detail::infinity};
  const Result whole = solver.solve(Box(3, line), {});
  REQUIRE(whole.status == Status::stalled);
  REQUIRE(whole.proved_within.size() == 3);
  for (std::size_t i = 0; i < 3; ++i) {
    const Interval side = whole.proved_within[i];
    CHECK(side.contains(whole.best_point[i] + Interval(-5, 5)));
    problem.box.push_back({side.lower(), side.upper()});
  }
  const Result part = solver.solve(problem.box, {});
  CHECK(part.status == Status::solved);
  CHECK(whole.minimum.upper() == doctest::Approx(part.minimum.lower()).epsilon(1e-8));
  REQUIRE(whole.minimizers_within.size() == 1);
  CHECK(meets(part, whole.minimizers_within[0]));

  const Result with_a_rate = solver.solve(Box(std::vector<Bounds>{line, {0.01, 10}, line}), {});
  CHECK(with_a_rate.status == Status::solved);
  CHECK(with_a_rate.proved_within.empty());
}

// The box holds poles. The truth is none, since π is irrational.
TEST_CASE("a rational fit loses no minimizer") {
  const bool enough = for_each_case(150, [](Random& random) {
    Fit fit(random, random.from(2, 4));
    const int shape = random.below(3);
    const auto model = [&](const Exprs& at, Expr t) {
      const Expr above = at.size() > 2 ? at[0] + at[2] * t : at[0] * t;
      const Expr below = pi + at[1] * t + (at.size() > 3 ? at[3] * square(t) : t.number(0));
      if (shape == 0) return above / below;
      return shape == 1 ? t - above / below / 3 : above * call(Op::cos, at.back() * t) / below;
    };
    fit.sum_rows(random, random.one_in(2), model, square);
    solve_and_check(fit.problem, with_and_without(&Method::linear_unknowns, random), random);
  });
  CHECK((print_tally().has_reached("linear unknowns") || !enough));
}

Expr random_loss(int kind, Expr r) {
  switch (kind) {
    case 0: return call(Op::abs, r);
    case 1: return call(Op::max, 3 * r, -r);
    case 2: return call(Op::log, 1 + square(r));
    case 3: return call(Op::log, call(Op::cosh, r / 64));
    default: return -call(Op::log, (call(Op::exp, -square(r)) + 3 / (1 + square(r))) / 4);
  }
}

TEST_CASE("the relaxation of a likelihood or a sum of absolute values loses no minimizer") {
  const bool enough = for_each_case(150, [](Random& random) {
    Fit fit(random, random.from(2, 3));
    const std::uint64_t shape = random.bits();
    const auto model = [&](const Exprs& at, Expr t) {
      return at[0] * random_column(shape, {at.begin() + 1, at.end()}, t, Palette::smooth) + at[1];
    };
    const int kind = random.below(5);
    fit.sum_rows(random, random.one_in(2), model, [&](Expr r) { return random_loss(kind, r); });
    solve_and_check(fit.problem, with_and_without(&Method::relaxation, random), random);
  });
  CHECK((print_tally().has_reached("relaxation") || !enough));
}

TEST_CASE("two decays and a background are proved by cutting the rates alone") {
  Problem problem{.model = {}, .box = {}, .minimizers = {}, .minimum = {}};
  problem.model.variables = 5;
  problem.box = {{-100, 100}, {0.125, 1}, {-100, 100}, {1.5, 20}, {-100, 100}};
  const Exprs x = variables_of(problem.model.graph, 5);
  Expr f = x[0].number(0);
  for (int row = 0; row < 24; ++row) {
    const double t = row / 4.0;
    const double datum = 3 * std::exp(-0.5 * t) + 5 * std::exp(-3 * t) + 0.01 * std::sin(row * row);
    f = f +
        square(x[0] * call(Op::exp, -t * x[1]) + x[2] * call(Op::exp, -t * x[3]) + x[4] - datum);
  }
  problem.model.root = f.id;
  const Options options{.threads = 1};
  const Result result =
      detail::GenericSolver(problem.model, methods::automatic).solve(problem.box, options);
  check_result(problem, options, result);
  CHECK(result.status == Status::solved);
  CHECK(result.minimizers.size() == 1);
  CHECK(result.stats.boxes < 5000);
}

}  // namespace
}  // namespace kiteopt::testing
