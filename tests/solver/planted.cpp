#include "solver/planted.hpp"

#include <utility>

namespace kiteopt::testing {
namespace {

using detail::infinity;

// In tenths. Half of them are doubles, on which cuts may fall.
int random_place(Random& random) {
  return random.one_in(2) ? 5 * random.from(-4, 4) : random.from(-25, 25);
}

int random_distance(Random& random) { return random.pick({1, 5, 10, 10, 13, 20, 40}); }

Interval bound_beyond(Random& random, int place, int way) {
  if (random.one_in(12)) return way * random.pick({infinity, infinity, 1e6});
  return tenths(place + way * random_distance(random));
}

// Zero at d = 0, and positive on both sides.
Expr two_sided(Random& random, Expr d) {
  switch (random.below(12)) {
    case 0: return call(Op::abs, d);
    case 1: return call(Op::max, 2 * d, -d);
    case 2: return call(Op::sqrt, call(Op::abs, d));
    case 3: return call(Op::cosh, d) - 1;
    case 4: return call(Op::exp, d) - d - 1;
    case 5: return call(Op::log, 1 + square(d));
    case 6: return square(d) / 4 + 1 - call(Op::cos, 5 * d);
    case 7: return call(Op::chi, d, -d, 3 - call(Op::atan, d));
    case 8: return call(Op::abs, call(Op::sign, d)) * (2 + call(Op::sin, d));
    default: return square(d);
  }
}

// Zero at d = 0, positive above, and lower still below.
Expr rising(Random& random, Expr d) {
  switch (random.below(7)) {
    case 0: return call(Op::atan, 3 * d);
    case 1: return call(Op::pow, d, d.number(3));
    case 2: return d + call(Op::sin, 4 * d) / 8;
    case 3: return call(Op::floor, d) + d;
    case 4: return call(Op::ceil, d) * (2 + call(Op::cos, d));
    default: return d;
  }
}

// Zero at d = 0, positive above, and undefined below.
Expr ending(Random& random, Expr d) {
  switch (random.below(5)) {
    case 0: return call(Op::pow, d, d.number(random.pick({0.25, 1.5, 2.5})));
    case 1: return call(Op::acosh, 1 + d);
    case 2: return d + 0 * call(Op::sqrt, d);
    case 3: return call(Op::acos, 1 / (1 + call(Op::abs, d))) + square(call(Op::sqrt, d));
    default: return call(Op::sqrt, d);
  }
}

Well twin_well(Random& random, Expr x, int first) {
  const int second = first + random_distance(random);
  const Expr product = (x - tenths(first)) * (tenths(second) - x);
  const std::vector zeros{tenths(first), tenths(second)};
  if (random.one_in(3)) return {{zeros[0], zeros[1]}, product, zeros};
  const Interval lower = random.one_in(3) ? Interval(zeros[0]) : bound_beyond(random, first, -1);
  const Bounds range{lower, bound_beyond(random, second, 1)};
  if (random.one_in(8)) return {range, call(Op::max, -product, x.number(0)), zeros, false};
  return {range, call(random.pick({Op::sqr, Op::sqr, Op::abs}), product), zeros};
}

// Its zeros lie inside the range or on its ends, at kinks, at jumps or where its domain ends.
Well random_well(Random& random, Expr x) {
  const int place = random_place(random);
  const Constant zero = tenths(place);
  const bool mirrored = random.one_in(2);
  const Expr d = mirrored ? zero - x : x - zero;
  const Bounds around{bound_beyond(random, place, -1), bound_beyond(random, place, 1)};
  const Bounds from_zero = mirrored ? Bounds{around.lower, zero} : Bounds{zero, around.upper};
  switch (random.below(12)) {
    case 0:
    case 1: return {from_zero, rising(random, d), {zero}};
    case 2: return {from_zero, two_sided(random, d), {zero}};
    case 3: return {random.one_in(3) ? from_zero : around, ending(random, d), {zero}};
    case 4: return {{zero, zero}, random.one_in(2) ? d : -square(d), {zero}};
    case 5:
    case 6: return twin_well(random, x, place);
    case 7:
    case 8: return {around, two_sided(random, d), {zero}};
    default: return {around, square(d), {zero}};
  }
}

void plant(Problem& problem, const std::vector<Well>& wells) {
  problem.model.variables = static_cast<int>(wells.size());
  problem.minimizers = {{}};
  for (const Well& well : wells) {
    problem.box.push_back(well.range);
    problem.isolated = problem.isolated && well.isolated;
    std::vector<Point> longer;
    for (const Point& point : problem.minimizers) {
      for (const Constant zero : well.zeros) longer.emplace_back(point).push_back(zero);
    }
    problem.minimizers = std::move(longer);
  }
}

Bounds random_bounds(Random& random) {
  const int lower = random.one_in(2) ? 10 * random.from(-3, 1) : random.from(-30, 15);
  const int upper = lower + random.pick({0, 5, 10, 10, 20, 20, 23, 40, 40, 60});
  return {random.one_in(20) ? Interval(-detail::infinity) : tenths(lower),
          random.one_in(20) ? Interval(detail::infinity) : tenths(upper)};
}

}  // namespace

Expr random_weight(Random& random, const std::vector<Expr>& variables) {
  const Expr u = random_expression(random, variables, random.from(0, 3), Palette::smooth);
  return random.one_in(2) ? 1.125 + call(Op::sin, 3 * u) : 0.5 + square(u);
}

std::vector<Expr> random_box(Problem& problem, Random& random, int variables) {
  problem.model.variables = variables;
  for (int i = 0; i < variables; ++i) problem.box.push_back(random_bounds(random));
  return variables_of(problem.model.graph, variables);
}

std::vector<Well> random_wells(Problem& problem, Random& random, const std::vector<Expr>& x) {
  std::vector<Well> wells;
  wells.reserve(x.size());
  for (const Expr variable : x) wells.push_back(random_well(random, variable));
  plant(problem, wells);
  return wells;
}

}  // namespace kiteopt::testing
