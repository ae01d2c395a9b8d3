// No minimizer is lost under constraints, and every upper bound has a feasible point.
#include <cstdio>

#include "constraints/witness.hpp"
#include "kiteopt/solver/generic.hpp"
#include "solver/planted.hpp"

namespace kiteopt::testing {
namespace {

// Each part adds terms to f that are not negative on the feasible set, and 0 at the planted point.
class Planter {
 public:
  explicit Planter(Random& random)
      : random_(random),
        x_(variables_of(problem.model.graph, random.from(1, 4))),
        f_(x_[0].number(0)) {
    problem.model.variables = static_cast<int>(x_.size());
    problem.minimizers = {{}};
    for (const Expr variable : x_) add_variable(variable);
    if (offsets_.size() > 1 && random.one_in(6)) add_cusp();
    for (int k = offsets_.empty() ? 0 : random.from(0, 3); k > 0; --k) add_active();
    if (random.one_in(3) || problem.conditions.empty()) add_inactive();
    const Constant minimum = random_constant(random);
    problem.model.root = (f_ + minimum).id;
    problem.minimum = minimum;
  }

  ConstrainedProblem problem;

 private:
  void plant(const std::vector<Constant>& places) {
    std::vector<Point> longer;
    for (const Point& point : problem.minimizers) {
      for (const Constant place : places) longer.emplace_back(point).push_back(place);
    }
    problem.minimizers = std::move(longer);
  }

  void add_variable(Expr x) {
    if (random_.one_in(4)) return add_integer(x);
    const int place = random_.one_in(2) ? 5 * random_.from(-4, 4) : random_.from(-25, 25);
    const int slope = random_.one_in(4) ? random_.from(-2, 2) : 0;
    problem.box.push_back({tenths(slope > 0 ? place : place - random_.from(1, 30)),
                           tenths(slope < 0 ? place : place + random_.from(1, 30))});
    if (slope == 0 && random_.one_in(12)) problem.box.back().upper = detail::infinity;
    const Expr d = offsets_.emplace_back(x - tenths(place));
    f_ = f_ + slope * d +
         (random_.one_in(6)
              ? call(Op::abs, d)
              : square(d) * (random_.one_in(2) ? x.number(1) : random_weight(random_, x_)));
    plant({tenths(place)});
  }

  // f is lower between the integers. Half of these have two minimizers side by side.
  void add_integer(Expr x) {
    const int place = random_.from(-3, 3);
    const bool twin = random_.one_in(2);
    problem.box.push_back({tenths(10 * place - random_.pick({0, 3, 10, 45})),
                           tenths(10 * place + random_.pick({10, 17, 60}))});
    problem.require(Op::if_integer, x);
    const Expr d = x - place;
    f_ = f_ + d * (d - (twin ? Constant(1) : tenths(9)));
    plant(twin ? std::vector<Constant>{place, place + 1} : std::vector<Constant>{place});
    if (!twin) integers_.push_back(d);
  }

  // It is 0 at the planted point.
  Expr vanishing_there() {
    Expr g = random_.pick({-2, -1, 1, 3}) * offsets_[random_.bits() % offsets_.size()];
    for (const Expr d : offsets_) {
      if (random_.one_in(2))
        g = g + random_constant(random_) *
                    (random_.one_in(2)
                         ? d
                         : call(random_.pick({Op::sqr, Op::sin, Op::expm1, Op::abs}), d));
      if (random_.one_in(5)) g = g + d * offsets_[0];
    }
    for (const Expr d : integers_) g = g + random_.from(-1, 1) * d;
    return g;
  }

  void add_active() {
    const Expr g = vanishing_there();
    const int way = random_.below(6);
    problem.require(way < 3 ? Op::if_nonpositive : Op::if_zero, g);
    // An equation as two inequalities, and one that is said twice.
    if (way == 2) problem.require(Op::if_nonpositive, -2 * g);
    if (way == 3) problem.require(Op::if_zero, g * tenths(3));
    f_ = f_ - random_.from(way < 2 ? 0 : -3, 3) * g;
  }

  // The minimizer has no multipliers.
  void add_cusp() {
    problem.require(Op::if_nonpositive, offsets_[1] + offsets_[0] * square(offsets_[0]));
    problem.require(Op::if_nonpositive, -offsets_[1]);
    f_ = f_ - offsets_[0];
  }

  // It may cut off a part of the box, by its value or by its domain.
  void add_inactive() {
    const Expr d = offsets_.empty() ? 0 * x_[0] : vanishing_there();
    problem.require(Op::if_nonpositive,
                    random_.one_in(2) ? d - tenths(random_.from(1, 9)) : -call(Op::sqrt, d + 0.5));
  }

  Random& random_;
  std::vector<Expr> x_;
  Expr f_;
  std::vector<Expr> offsets_;
  std::vector<Expr> integers_;
};

Result solve_and_judge(const ConstrainedProblem& problem, const NamedMethod& method, Random& random,
                       Tally& tally, bool is_large = false) {
  detail::KnownMinimizers known = known_minimizers_of(problem);
  known.treats_as_large = is_large;
  const Options options{.x_tol = random.pick({1e-6, 1e-6, 0.01}),
                        .value_only = random.one_in(8),
                        .threads = random.one_in(16) ? 2 : 1,
                        .equality_tol = problem.equality_tol,
                        .box_limit = 600,
                        .known_minimizers = &known,
                        .feasibility_tol = problem.feasibility_tol};
  Model model = problem.whole();
  model.maximize = random.one_in(6);
  if (model.maximize) model.root = model.graph.apply(Op::negate, model.root);
  Result result = detail::GenericSolver(model, method.method).solve(problem.box, options);
  if (model.maximize) result.minimum = -result.minimum;
  INFO(method.name, ": ", text_of(result));
  tally.add(result);
  REQUIRE((result.status == Status::infeasible) == result.minimum.is_empty());
  check_best_box(problem, result);
  if (problem.minimum) REQUIRE(result.minimum.contains(*problem.minimum));
  for (const Point& point : options.value_only ? std::vector<Point>() : problem.minimizers) {
    const auto has_it = [&](const Minimizer& cluster) { return holds(cluster.box, point); };
    REQUIRE_MESSAGE(std::ranges::any_of(result.minimizers, has_it), text_of(point), " is lost");
  }
  for (const Minimizer& cluster : result.minimizers) {
    if (cluster.unique)
      REQUIRE(std::ranges::count_if(problem.minimizers, [&](const Point& point) {
                return holds(cluster.box, point);
              }) <= 1);
  }
  return result;
}

TEST_CASE(
    "minimizers that are planted on constraints, at corners, at cusps and on integers are found") {
  Tally tally;
  int boxes = 0;
  const bool enough = for_each_case(500, [&](Random& random) {
    const Planter planter(random);
    INFO(text_of(planter.problem));
    for (const NamedMethod& method : some_methods(random)) {
      const Result result = solve_and_judge(planter.problem, method, random, tally);
      boxes += std::ranges::all_of(result.best_box, detail::is_point) ? 0 : 1;
    }
  });
  std::printf("%d solved, %d stalled, %d with a unique box, %d with a best_box that is no point\n",
              tally.statuses[0], tally.statuses[2], tally.unique, boxes);
  CHECK(((tally.has_reached("linearization") && tally.has_reached("lifting") &&
          tally.statuses[0] > 300 && tally.unique > 0 && boxes > 0) ||
         !enough));
}

TEST_CASE("the methods for large problems find the same minimizers") {
  Tally tally;
  const bool enough = for_each_case(800, [&](Random& random) {
    const Planter planter(random);
    INFO(text_of(planter.problem));
    solve_and_judge(planter.problem, {"auto", Method()}, random, tally, true);
  });
  CHECK(((tally.has_reached("root") && tally.has_reached("plunging") && tally.statuses[0] > 100) ||
         !enough));
}

// f is the distance to a point, at which each constraint is off by just its tolerance.
TEST_CASE("a point on the edge of the tolerance is kept, and is beyond a narrower one") {
  Tally tally;
  int excluded = 0;
  const bool enough = for_each_case(300, [&](Random& random) {
    ConstrainedProblem problem;
    problem.model.variables = random.from(1, 3);
    const std::vector<Expr> x = variables_of(problem.model.graph, problem.model.variables);
    Point point;
    Expr distance = x[0].number(0);
    for (const Expr variable : x) {
      const double at = random.from(-8, 8) / 4.0;
      point.emplace_back(at);
      problem.box.push_back({random.one_in(4) ? at : -3, 3});
      distance = distance + square(variable - at);
    }
    const double room = problem.feasibility_tol = std::ldexp(1, -random.pick({2, 10, 20, 30}));
    for (int k = random.from(1, 3); k > 0; --k) {
      const std::size_t i = random.bits() % x.size();
      const std::size_t j = random.bits() % x.size();
      const double slope = random.from(1, 3);
      const double product = random.from(-1, 1);
      const double value = slope * point[i].lower() + product * point[i].lower() * point[j].lower();
      const bool is_equation = random.one_in(2);
      problem.require(is_equation ? Op::if_zero : Op::if_nonpositive,
                      slope * x[i] + product * x[i] * x[j] -
                          (value + (is_equation && random.one_in(2) ? room : -room)));
    }
    problem.model.root = distance.id;
    problem.minimum = Interval(0.0);
    problem.minimizers = {point};
    INFO(text_of(problem));
    solve_and_judge(problem, {"auto", Method()}, random, tally, random.one_in(2));
    const Result narrower =
        detail::GenericSolver(problem.whole(), {})
            .solve(
                problem.box,
                {.abs_tol = 0, .value_only = true, .box_limit = 200, .feasibility_tol = room / 2});
    REQUIRE((narrower.minimum.is_empty() || narrower.minimum.upper() > 0));
    excluded += narrower.minimum.is_empty() || narrower.minimum.lower() > 0 ? 1 : 0;
  });
  CHECK(((tally.statuses[0] > 250 && excluded > 150) || !enough));
}

// Each well's depth is a variable, which its equation defines. The last is defined by the others.
TEST_CASE("no minimizer is lost where defined variables are substituted") {
  Tally tally;
  const bool enough = for_each_case(150, [&](Random& random) {
    ConstrainedProblem problem;
    const int free = random.from(1, 2);
    problem.model.variables = 2 * free + 1;
    const std::vector<Expr> x = variables_of(problem.model.graph, problem.model.variables);
    const std::vector<Well> wells = random_wells(problem, random, {x.begin(), x.begin() + free});
    // The witness cannot hold a variable at a number that is no double.
    const auto is_thin = [](Bounds side) { return side.lower.upper() > side.upper.lower(); };
    if (std::ranges::any_of(problem.box, is_thin)) return;
    const Constant minimum = random_constant(random);
    Expr sum = x[0].number(minimum);
    for (int i = 0; i < free; ++i) {
      problem.require(Op::if_zero,
                      tenths(random.pick({-10, 3, 20})) * (x[free + i] - wells[i].depth));
      problem.box.push_back(
          {random.pick({-detail::infinity, -1.0, 0.0}), random.pick({0.5, detail::infinity})});
      sum = sum + (random.one_in(2) ? x[free + i] : square(x[free + i]));
      for (Point& point : problem.minimizers) point.emplace_back(0.0);
    }
    problem.require(Op::if_zero, sum - x.back());
    problem.box.push_back({-detail::infinity, detail::infinity});
    for (Point& point : problem.minimizers) point.push_back(minimum);
    problem.model.root = x.back().id;
    problem.model.variables = static_cast<int>(x.size());
    problem.minimum = minimum;
    INFO(text_of(problem));
    solve_and_judge(problem, automatic, random, tally);
  });
  // That step acts only without constraints.
  CHECK((tally.has_reached("gradient contraction") || !enough));
}

Point often_whole_point(const ConstrainedProblem& problem, Random& random) {
  Point point;
  for (const auto [lower, upper] : problem.box) {
    const double inside =
        random.uniform(std::max(lower.upper(), -9.0), std::min(upper.lower(), 9.0));
    const double chosen = random.pick({inside, std::round(inside), std::round(2 * inside) / 2});
    point.push_back(Interval(lower.upper(), upper.lower()).contains(chosen)
                        ? chosen
                        : (detail::is_bounded(lower) ? lower : Interval(-9.0)));
  }
  return point;
}

TEST_CASE("no feasible point of a random problem is below its lower bound") {
  Tally tally;
  int feasible = 0;
  const bool enough = for_each_case(600, [&](Random& random) {
    ConstrainedProblem problem;
    const std::vector<Expr> x = random_box(problem, random, random.from(1, 3));
    const auto any_function = [&] {
      const Palette palette = random.one_in(2) ? Palette::smooth : Palette::everything;
      return random.one_in(20) ? random_sum(random, x, Palette::smooth)
                               : random_expression(random, x, random.from(0, 4), palette);
    };
    problem.model.root = any_function().id;
    problem.equality_tol = random.pick({0.0, 0.0, 0.25});
    problem.feasibility_tol = random.pick({0.0, 0.0, 0.125, 0.5});
    for (int k = random.from(1, 3); k > 0; --k) {
      const Op kind =
          random.pick({Op::if_nonpositive, Op::if_nonpositive, Op::if_zero, Op::if_integer});
      problem.require(kind, kind == Op::if_integer && !random.one_in(4)
                                ? x[random.bits() % x.size()]
                                : any_function() - random_constant(random));
    }
    INFO(text_of(problem));
    std::vector<Result> results;
    for (const NamedMethod& method : some_methods(random))
      results.push_back(solve_and_judge(problem, method, random, tally, random.one_in(3)));
    for (int k = 0; k < 60; ++k) {
      const Point point = often_whole_point(problem, random);
      const Exact value = exact_value(problem.model, exact_point(128, point));
      if (!value.is_defined() || !is_feasible(problem, point)) continue;
      ++feasible;
      for (const Result& result : results)
        REQUIRE_MESSAGE((!result.minimum.is_empty() && !value.is_below(result.minimum.lower())),
                        text_of(point), " against ", text_of(result));
    }
  });
  std::printf("%d solved, %d infeasible; %d feasible points were compared\n", tally.statuses[0],
              tally.statuses[5], feasible);
  CHECK(((feasible > 1000 && tally.statuses[5] > 0) || !enough));
}

}  // namespace
}  // namespace kiteopt::testing
