// Poles, 0/0, infinite ends and curves of minimizers, in random spellings.

#include <cmath>
#include <cstdio>

#include "graph/exact.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "kiteopt/solver/generic.hpp"
#include "model/presolve/presolve.hpp"
#include "relax/asymptotics/enclosure.hpp"
#include "solver/judge.hpp"

namespace kiteopt::testing {
namespace {

using detail::infinity;

Expr power(Expr base, Constant exponent) { return call(Op::pow, base, base.number(exponent)); }

// It is 0 where t is, or tends to 0 there.
Expr vanishing(Random& random, Expr t, int depth) {
  if (depth > 0) t = vanishing(random, t, random.below(depth));
  switch (random.below(22)) {
    case 0: return call(Op::exp, t) - 1;
    case 1: return call(Op::log, (t + 4) / 4);
    case 2: return 1 - call(Op::cos, t);
    case 3: return call(Op::sqrt, 1 + t) - 1;
    case 4: return t - call(Op::sin, t);
    case 5: return call(Op::cosh, t) - 1;
    case 6: return power(t, random.pick<Constant>({2, 3, 0.5, tenths(3), pi}));
    case 7: return t * call(Op::log, call(Op::abs, t));
    case 8: return call(Op::exp, -1 / t);
    case 9: return call(Op::lgamma, 1 + t);
    case 10:
      return call(random.pick({Op::min, Op::max, Op::hypot}), t, t * random_constant(random));
    case 11: return call(Op::cos, t + pi / t.number(2));
    case 12: return random_constant(random) * t;
    case 13: return t;
    default:
      return call(
          random.pick({Op::sin, Op::tan, Op::asin, Op::atan, Op::sinh, Op::tanh, Op::asinh,
                       Op::atanh, Op::erf, Op::expm1, Op::log1p, Op::cbrt, Op::sqrt, Op::abs}),
          t);
  }
}

// It grows without bound as u does.
Expr growing(Random& random, Expr u) {
  switch (random.below(8)) {
    case 0: return power(u, random.from(2, 6));
    case 1: return call(Op::exp, random_constant(random) * u);
    case 2: return call(Op::sqrt, 1 + square(u));
    case 3: return call(Op::log, 1 + call(Op::exp, u));
    case 4: return u;
    default:
      return call(
          random.pick({Op::log, Op::log2, Op::log10, Op::sqrt, Op::cosh, Op::lgamma, Op::sqr}), u);
  }
}

// In some quantities that fall to 0, and some that are vast.
Expr singular_formula(Random& random, const std::vector<Expr>& small,
                      const std::vector<Expr>& large, int size) {
  const auto one_of = [&](const std::vector<Expr>& list) {
    return list[static_cast<std::size_t>(random.below(static_cast<int>(list.size())))];
  };
  if (size == 0) {
    if (small.empty() || (!large.empty() && random.one_in(2)))
      return growing(random, one_of(large));
    const Expr t = one_of(small);
    const Expr zero = vanishing(random, t, 1);
    return random.one_in(2) ? zero / vanishing(random, t, 0)
                            : (random.one_in(2) ? zero : growing(random, 1 / t));
  }
  const Expr a = singular_formula(random, small, large, random.below(size));
  const Expr b = singular_formula(random, small, large, random.below(size));
  switch (random.below(12)) {
    case 0: return call(random.pick({Op::exp, Op::log, Op::atan, Op::sqr, Op::sin}), a) + b;
    case 1: return call(Op::chi, one_of(small.empty() ? large : small), a, b);
    case 2: return call(Op::pow, a, b);
    case 3: return random_expression(random, {a, b}, 2, Palette::everything);
    case 4: return a / (1 + square(b) + square(a));
    default:
      return call(random.pick({Op::add, Op::subtract, Op::subtract, Op::multiply, Op::divide}), a,
                  random_constant(random) * b);
  }
}

// A problem whose variables each have a place: where a quantity vanishes, or an infinite end.
struct Singular {
  Problem problem;
  std::vector<detail::WrittenSide> sides;
  // For each variable. It is 0 for one that has an infinite end.
  std::vector<Constant> places;
};

Singular random_singular(Random& random) {
  Singular made;
  Model& model = made.problem.model;
  model.variables = random.pick({1, 1, 2, 2, 3});
  std::vector<Expr> small;
  std::vector<Expr> large;
  for (const Expr x : variables_of(model.graph, model.variables)) {
    const int place = random.pick({0, 0, 10, 3, -7});
    const int reach = random.pick({1, 2, 10, 40});
    const bool far = random.one_in(3);
    made.places.push_back(far ? Constant(0) : tenths(place));
    (far ? large : small)
        .push_back(far ? x : (random.one_in(2) ? x - tenths(place) : tenths(place) - x));
    detail::WrittenSide side{tenths(place - random.below(2) * reach), tenths(place + reach)};
    if (random.one_in(3)) side = {tenths(place - reach), tenths(place)};
    if (far)
      side = random.one_in(2) ? detail::WrittenSide{reach, infinity}
                              : detail::WrittenSide{-infinity, -reach};
    made.sides.push_back(side);
    made.problem.box.push_back({side.lower.range, side.upper.range});
  }
  if (small.size() > 1 && random.one_in(2))
    small.push_back(random.one_in(2) ? small[0] - small[1] : square(small[0]) + square(small[1]));
  model.root = singular_formula(random, small, large, random.from(0, 2)).id;
  return made;
}

// Often very near the place, or very far out.
Interval random_coordinate(Random& random, const Bounds& side, Constant place) {
  const double lower = side.lower.upper();
  const double upper = side.upper.lower();
  if (!detail::is_bounded({lower, upper}))
    return (upper < 0 ? upper : lower) * std::exp2(random.uniform(0, random.pick({2, 8, 60})));
  if (random.one_in(12)) return place;
  const double share = std::exp2(-random.uniform(0, random.pick({1, 8, 70})));
  return std::clamp(place.lower() + share * ((random.one_in(2) ? lower : upper) - place.lower()),
                    lower, upper);
}

Point random_point(const Singular& made, Random& random) {
  Point point;
  for (const Constant place : made.places)
    point.push_back(random_coordinate(random, made.problem.box[point.size()], place));
  return point;
}

Exact value_at(const Model& model, const Point& point) {
  return exact_value(model, exact_point(600, point));
}

// It holds the point, and often reaches the place or the infinite end.
Point box_around(const Point& point, const Singular& made, Random& random) {
  Point box = random_point(made, random);
  for (std::size_t i = 0; i < box.size(); ++i) {
    const auto [lower, upper] = made.problem.box[i];
    const bool far = !detail::is_bounded({lower.lower(), upper.upper()});
    const Interval end = far ? (upper.upper() < 0 ? lower : upper) : Interval(made.places[i]);
    const Interval other = random.pick({box[i], end, end, point[i]});
    box[i] = {std::min(point[i].lower(), other.lower()), std::max(point[i].upper(), other.upper())};
  }
  return box;
}

TEST_CASE("the enclosure by leading terms holds every value") {
  int compared = 0;
  int bounded = 0;
  const bool enough = for_each_case(1500, [&](Random& random) {
    const Singular made = random_singular(random);
    const detail::model::Formulation formulation{detail::simplify(made.problem.model), {}};
    const Box whole = detail::BoxAccess::of(made.sides);
    auto encloser = detail::with_upward_rounding([&] {
      return std::make_unique<detail::relax::asymptotics::Encloser>(
          formulation, detail::BoxAccess::exact_sides(whole));
    });
    for (int k = 0; k < 8; ++k) {
      const Point point = random_point(made, random);
      const Point box = box_around(point, made, random);
      const Interval range =
          detail::with_upward_rounding([&] { return encloser->enclose(box, true); });
      const Exact value = value_at(made.problem.model, point);
      if (!value.is_defined()) continue;
      INFO(text_of(made.problem), " on ", text_of(box), " is in ", text_of(range), ", and at ",
           text_of(point), " in ", text_of(value.enclosure()));
      REQUIRE((!range.is_empty() && !value.is_outside(range)));
      ++compared;
      bounded += detail::is_bounded(range) ? 1 : 0;
    }
  });
  std::printf("%d enclosures were compared with MPFR, %d of them finite\n", compared, bounded);
  CHECK((bounded > compared / 4 || !enough));
}

TEST_CASE("no point of a singular formula is below its lower bound") {
  Tally tally;
  const bool enough = for_each_case(300, [&](Random& random) {
    const Singular made = random_singular(random);
    const Options options{.box_limit = 4000};
    const Result result = detail::GenericSolver(made.problem.model, {})
                              .solve(detail::BoxAccess::of(made.sides), options);
    INFO(text_of(made.problem), "\n", text_of(result));
    check_result(made.problem, options, result);
    tally.add(result);
    for (int k = 0; k < 30; ++k) {
      const Point point = random_point(made, random);
      const Exact value = value_at(made.problem.model, point);
      if (!value.is_defined()) continue;
      REQUIRE_MESSAGE(
          (result.status != Status::undefined && !value.is_below(result.minimum.lower())),
          text_of(point));
    }
  });
  std::printf("%d singular formulas were solved, %d stalled\n", tally.statuses[0],
              tally.statuses[2]);
  CHECK((tally.has_reached("asymptotics") || !enough));
}

// One of several spellings of c · (x + 2y), of c · x y², or of what only looks like those.
Expr combination(Random& random, Expr x, Expr y, bool product) {
  const Constant c = random_constant(random);
  if (random.one_in(8)) return random_expression(random, {x, y}, 2, Palette::everything);
  switch (random.below(4)) {
    case 0: return product ? c * x * square(y) : c * x + 1 + 2 * (c * y);
    case 1: return product ? y * (y * x + c / y) : c - x - y - y;
    case 2: return product ? call(Op::abs, x) * y * y : call(Op::max, x, 1 - 2 * y) + 2 * y;
    default: return product ? call(Op::sqrt, x) * y : (x / 2 + y) / 3;
  }
}

TEST_CASE("a reduced problem has no greater infimum") {
  int reduced_ones = 0;
  const bool enough = for_each_case(400, [&](Random& random) {
    Problem problem{
        .model = {.graph = {}, .variables = 3}, .box = {}, .minimizers = {}, .minimum = {}};
    const std::vector<Expr> x = variables_of(problem.model.graph, 3);
    const bool product = random.one_in(2);
    const std::vector<Expr> leaves{combination(random, x[0], x[1], product),
                                   combination(random, x[0], x[1], product), x[2]};
    problem.model.root =
        (random_expression(random, leaves, random.from(1, 4), Palette::everything) +
         square(leaves[0] - 1))
            .id;
    detail::SearchInput input;
    auto& sides = input.sides;
    for (int i = 0; i < 3; ++i) {
      const int lower = random.from(-3, 1);
      const Interval side{1.0 * lower, 1.0 * lower + random.from(1, 3)};
      sides.push_back({side, side});
      problem.box.push_back({side.lower(), side.upper()});
    }
    const auto reduced = detail::with_upward_rounding(
        [&] { return detail::model::aggregate({detail::simplify(problem.model), {}}, input); });
    if (!reduced) return;
    ++reduced_ones;
    std::vector<Bounds> box;
    for (const detail::Side& side : reduced->sides)
      box.push_back({side.outer.lower(), side.outer.upper()});
    const Result result = detail::GenericSolver(reduced->formulation.model, {})
                              .solve(box, {.value_only = true, .box_limit = 4000});
    INFO(text_of(problem), "\n", text_of(result));
    for (int k = 0; k < 40; ++k) {
      Point point;
      for (const auto [side, inner, scale] : sides)
        point.emplace_back(
            random.pick({side.lower(), side.upper(), random.uniform(side.lower(), side.upper())}));
      const Exact value = value_at(problem.model, point);
      if (value.is_defined())
        REQUIRE_MESSAGE((!result.minimum.is_empty() && !value.is_below(result.minimum.lower())),
                        text_of(point));
    }
  });
  CHECK((reduced_ones > 100 || !enough));
}

}  // namespace
}  // namespace kiteopt::testing
