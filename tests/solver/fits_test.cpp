// The bounds for fits lose no minimizer: linear unknowns, fractions, and the relaxation of losses.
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
