// The steps on one box keep each feasible point whose value is at most the best, however narrowly.
#include <cstdio>

#include "algebra/lp/linear_system.hpp"
#include "constraints/witness.hpp"
#include "coordinator/generic.hpp"
#include "coordinator/stages.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/solver/box_relaxations.hpp"

namespace kiteopt::testing {
namespace {

using detail::Range;

// Functions of the kinds that are rewritten or have envelopes of their own.
class Kinds {
 public:
  Kinds(Random& random, std::vector<Expr> x) : random_(random), x_(std::move(x)) {}

  Expr function() {
    Expr sum = random_constant(random_) * term();
    for (int k = random_.from(0, 3); k > 0; --k) sum = sum + random_constant(random_) * term();
    return sum;
  }

  Expr linear() {
    Expr sum = variable();
    for (const Expr x : x_) sum = sum + random_.from(-2, 2) * x;
    return sum + random_constant(random_);
  }

 private:
  Expr variable() { return x_[random_.bits() % x_.size()]; }

  Expr power() {
    const Expr x = variable();
    const Constant exponent = tenths(random_.pick({-20, -10, -7, 3, 5, 10, 15, 20, 30}));
    return random_.one_in(3) ? call(Op::exp, exponent * call(Op::log, x))
                             : call(Op::pow, x, x.number(exponent));
  }

  Expr term() {
    const Expr x = variable();
    switch (random_.below(9)) {
      case 0: return power() * power() * (random_.one_in(2) ? power() : x);
      case 1: return x * variable() / variable();
      case 2: return x * call(Op::log, x / (random_.one_in(2) ? variable() : linear()));
      case 3: return square(linear()) + square(linear()) + tenths(1) * x * variable();
      case 4: return (x + random_constant(random_)) * (random_.one_in(2) ? linear() : variable());
      case 5: return call(random_.pick({Op::min, Op::max}), linear(), call(Op::abs, linear()));
      case 6: return random_expression(random_, x_, random_.from(1, 4), Palette::everything);
      case 7: return random_expression(random_, x_, random_.from(1, 4), Palette::smooth);
      default: return x * x_[0];
    }
  }

  Random& random_;
  std::vector<Expr> x_;
};

// A problem whose constraints hold at the point, most of them with no room to spare.
struct Anchored : ConstrainedProblem {
  std::vector<double> point;
  Interval value;

  bool draw(Random& random) {
    model.variables = random.from(1, 4);
    const std::vector<Expr> x = variables_of(model.graph, model.variables);
    for (const Expr variable : x) {
      const double lower = random.pick({0.25, 0.25, 0.0, -3.0});
      const bool whole = random.one_in(8);
      point.push_back(whole ? random.from(1, 3) : random.uniform(lower, 4));
      box.push_back({random.one_in(8) ? point.back() : lower,
                     random.pick({4.0, 4.0, 1e8, detail::infinity})});
      if (whole) require(Op::if_integer, variable);
    }
    equality_tol = 1e-9;
    Kinds kinds(random, x);
    for (int k = random.from(1, 3); k > 0; --k) {
      const Expr function = random.one_in(3) ? kinds.linear() : kinds.function();
      if (!evaluate(function)) return false;
      require(random.one_in(3) ? Op::if_zero : Op::if_nonpositive,
              function - (value.upper() + (random.one_in(5) ? 1 : 0)));
    }
    return evaluate(kinds.function()) && is_feasible(*this, {point.begin(), point.end()});
  }

  bool evaluate(Expr function) {
    model.root = function.id;
    const Exact exact = exact_value(model, exact_point(128, {point.begin(), point.end()}));
    if (exact.is_defined()) value = exact.enclosure();
    return exact.is_defined() && Interval(-1e6, 1e6).contains(value);
  }
};

struct Effects {
  int boxes = 0;
  int narrowed = 0;
  int tight = 0;
};

void examine_a_box(const Anchored& problem, const detail::PreparedModel& prepared,
                   const detail::SearchInput& input, Random& random, Effects& effects) {
  const std::unique_ptr<detail::Worker> worker = prepared.make_worker(prepared.code, input);
  const double size = random.pick({1e-6, 1e-3, 0.03, 0.3, 3.0, 1e12});
  const auto reach = [&] { return random.one_in(4) ? 0 : random.uniform(0, size); };
  std::vector<Interval> box;
  std::vector<Interval> centre;
  detail::BoxRelaxations step({*prepared.layout, prepared.tables}, *prepared.layout, *worker);
  std::vector<double> incumbent;
  for (std::size_t i = 0; i < problem.point.size(); ++i) {
    const double lower = std::max(problem.point[i] - reach(), input.sides[i].outer.lower());
    box.emplace_back(lower, std::min(problem.point[i] + reach(), input.sides[i].outer.upper()));
    step.box[i] = detail::broadcast<double>(box[i]);
    step.centre[i] = detail::point_within(box[i], 0.5);
    centre.emplace_back(step.centre[i]);
    incumbent.push_back(problem.point[i] + reach() - reach());
  }
  if (!random.one_in(6)) worker->state.incumbent.offer(problem.value.upper(), incumbent);
  worker->state.phase = detail::Phase::narrowing;
  worker->linearize(centre, step.on_box);
  step.at_centre = step.on_box.values;
  worker->linearize(box, step.on_box);
  INFO("on ", text_of(box));
  step.begin_box(-detail::infinity);
  step.bound_by_mean_values();
  const bool near = step.lagrangian_applies(true);
  if (near || step.lagrangian_applies(false)) step.bound_by_lagrangian(near);
  if (step.lifting_applies()) step.bound_by_lifting();
  if (step.tightening_applies()) step.tighten_bounds();
  const double bound = step.lower_bound();
  REQUIRE(bound <= problem.value.upper());
  bool narrowed = false;
  for (std::size_t i = 0; i < box.size(); ++i) {
    REQUIRE(detail::lane(step.box[i], 0).contains(problem.point[i]));
    narrowed = narrowed || detail::width(step.box[i]) < 0.5 * box[i].width();
  }
  ++effects.boxes;
  effects.narrowed += narrowed ? 1 : 0;
  effects.tight += problem.value.upper() - bound < 1e-6 * size ? 1 : 0;
}

TEST_CASE("the relaxations and the Lagrangian keep a feasible point that has the best value") {
  Effects effects;
  const bool enough = for_each_case(4000, [&](Random& random) {
    Anchored problem;
    if (!problem.draw(random)) return;
    INFO(text_of(problem), " at ", text_of(Point(problem.point.begin(), problem.point.end())));
    // Monotonicity keeps only minimizers.
    const Method method{
        .monotonicity = false, .linearization = random.one_in(2), .lifting = !random.one_in(4)};
    const auto code = detail::coordinator::GenericCode::of(problem.whole(), method);
    const detail::StoredModel written(problem.whole());
    const detail::PreparedModel prepared = code->prepared(written.view());
    if (prepared.layout->constraints == 0) return;
    detail::with_upward_rounding([&] {
      const detail::SearchInput input = detail::coordinator::make_input(
          prepared, problem.box, {.equality_tol = problem.equality_tol});
      for (int k = 0; k < 8; ++k) examine_a_box(problem, prepared, input, random, effects);
      return 0;
    });
  });
  std::printf("%d boxes, %d narrowed, %d with a tight bound\n", effects.boxes, effects.narrowed,
              effects.tight);
  CHECK(((effects.narrowed > effects.boxes / 4 && effects.tight > effects.boxes / 20) || !enough));
}

// The cost is a sum of rows that are active at the point, so the point is a minimizer.
void solve_a_planted_program(Random& random) {
  const int n = random.from(1, 12);
  std::vector<Range> unknowns;
  std::vector<int> moved;
  std::vector<double> point;
  for (int i = 0; i < n; ++i) {
    point.push_back(random.from(-5, 5));
    unknowns.push_back(detail::between(point[i] - random.pick({0.0, 1.0, 7.0}),
                                       point[i] + random.pick({1.0, 100.0})));
    moved.push_back(i);
  }
  unknowns.push_back(detail::entire<double>());
  detail::algebra::LinearSystem system;
  if (random.one_in(2)) system.make_sparse(nullptr);
  // Any basis will do as a start, even one that is none.
  const auto any_standing = [&] { return static_cast<detail::algebra::Standing>(random.below(5)); };
  for (int k = 0; k < 2 * n && system.is_sparse(); ++k) {
    system.basis.unknowns.push_back(any_standing());
    system.basis.rows.push_back(any_standing());
  }
  system.reset(unknowns, moved);
  std::vector<double> costs(n);
  double least = 0;
  for (int row = random.from(1, 2 * n); row > 0; --row) {
    const int room = random.one_in(3) ? random.from(1, 9) : 0;
    const int weight = room > 0 ? 0 : random.from(0, 3);
    double value = 0;
    for (int i = 0; i < n; ++i) {
      const double factor = random.one_in(2) ? 0 : random.from(-4, 4);
      system.add(i, detail::exactly(factor));
      value += factor * point[i];
      costs[i] += weight * factor;
    }
    system.end_row(detail::between(value - room, random.one_in(4) ? value : detail::infinity),
                   system.is_sparse() ? row : -1);
    least += weight * value;
  }
  for (int i = 0; i < n; ++i) system.add(i, detail::exactly(costs[i]));
  system.add(n, detail::exactly(-1.0));
  system.end_objective({});
  REQUIRE((system.minimize() && system.tighten(moved) && system.newton_step()));
  REQUIRE(unknowns[n].lower() <= least);
  REQUIRE(least - unknowns[n].lower() < 1e-7);
  for (int i = 0; i < n; ++i) REQUIRE(detail::lane(unknowns[i], 0).contains(point[i]));
}

TEST_CASE("the example in the header of the LP interface") {
  using namespace detail;
  with_upward_rounding([] {
    std::vector<Range> z{between(0.0, 4.0), between(0.0, 4.0), entire<double>()};
    algebra::LinearSystem lp;
    lp.reset(z, std::array{0, 1});
    lp.add(0, exactly(1.0));
    lp.add(1, exactly(2.0));
    lp.end_row(between(2.0, infinity));
    lp.add(0, exactly(1.0));
    lp.add(1, exactly(1.0));
    lp.add(2, exactly(-1.0));
    lp.end_objective(exactly(0.0));
    CHECK(lp.minimize());
    CHECK(z[2].lower() == 1);
  });
}

TEST_CASE("a row whose limit overflows takes no steps") {
  detail::algebra::Simplex program;
  program.reset(std::array<detail::algebra::Simplex::Bounds, 1>{{{0, 1}}});
  program.add_row(std::array<detail::algebra::Simplex::Entry, 1>{{{0, 1}}},
                  {detail::infinity, detail::infinity});
  program.start({});
  program.most_work = 1e6;
  program.minimize();
  CHECK(program.work < 1000);
}

TEST_CASE("the bound of a degenerate linear program is its minimum, and not above it") {
  for_each_case(3000, [](Random& random) {
    detail::with_upward_rounding([&] {
      solve_a_planted_program(random);
      return 0;
    });
  });
}

}  // namespace
}  // namespace kiteopt::testing
