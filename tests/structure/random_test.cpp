// The structured methods lose no minimizer, and agree with the plain search.
#include <algorithm>

#include "solver/planted.hpp"

namespace kiteopt::testing {
namespace {

enum class Shape : std::uint8_t { separable, chain, ring, tree, band };

// The variables of each term, in any numbering. A term that is cut short splits the problem.
std::vector<std::vector<std::size_t>> random_terms(Random& random, std::size_t variables) {
  std::vector<std::size_t> order(variables);
  for (std::size_t i = 0; i < variables; ++i) {
    order[i] = i;
    if (random.one_in(4)) std::swap(order[i], order[random.bits() % (i + 1)]);
  }
  const auto shape = static_cast<Shape>(random.below(5));
  const std::size_t reach = shape == Shape::band ? 2 + random.bits() % 2 : 1;
  std::vector<std::vector<std::size_t>> terms;
  for (std::size_t i = 0; i < variables; ++i) {
    std::vector<std::size_t>& term = terms.emplace_back(1, order[i]);
    if (shape == Shape::separable || random.one_in(10)) continue;
    if (i == 0 && shape == Shape::ring) term.push_back(order.back());
    for (std::size_t back = 1; back <= std::min(i, reach); ++back)
      term.push_back(order[shape == Shape::tree ? random.bits() % i : i - back]);
  }
  return terms;
}

std::vector<Expr> chosen(const std::vector<Expr>& x, const std::vector<std::size_t>& term) {
  std::vector<Expr> some;
  some.reserve(term.size());
  for (const std::size_t i : term) some.push_back(x[i]);
  return some;
}

// A constant, or a parameter that may be up to `width` wide.
Expr coefficient(Problem& problem, Random& random, Constant value, double width) {
  Graph& graph = problem.model.graph;
  if (!random.one_in(4)) return {&graph, graph.constant(value)};
  problem.parameters.push_back(value + Interval(0, random.one_in(3) ? width : 0));
  return {&graph, graph.parameter(problem.model.parameters++)};
}

// Functions of a sum: monotone, monotone where they are defined, or only nearly so.
Expr random_wrapping(Random& random, Expr sum) {
  switch (random.below(16)) {
    case 0: return call(random.pick({Op::exp, Op::atan, Op::tanh, Op::sinh, Op::asinh}), sum / 4);
    case 1: return call(random.pick({Op::sqrt, Op::log, Op::acosh, Op::asin}), sum);
    case 2: return -call(Op::exp, -sum / 8);
    case 3: return random_constant(random) * sum + random_constant(random);
    case 4: return call(random.pick({Op::sqr, Op::abs, Op::floor, Op::cosh}), sum);
    case 5: return -1 / sum;
    case 6: return call(Op::pow, sum, sum.number(3));
    default: return sum;
  }
}

void check_reached(const Tally& tally) {
  for (const std::string words : {"a sum of", "a monotone function of", "a chain", "a tree",
                                  "a band of width 2", "a band of width 3", "among them"}) {
    CHECK_MESSAGE(tally.has_reached(words), words);
  }
}

TEST_CASE("planted minimizers of separable sums, chains, rings, trees and bands are found") {
  const bool enough = for_each_case(200, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = variables_of(problem.model.graph, random.from(2, 7));
    const std::vector<Well> wells = random_wells(problem, random, x);
    Expr f = x[0].number(0);
    for (const std::vector<std::size_t>& term : random_terms(random, x.size())) {
      const std::vector<Expr> own = chosen(x, term);
      Expr weight = random_weight(random, own);
      for (const Expr u : own) weight = random.one_in(4) ? weight : weight + square(u) / 8;
      f = f + wells[term.front()].depth * weight;
    }
    if (random.one_in(3)) f = call(random.pick({Op::atan, Op::sinh, Op::sqrt, Op::sqr}), f);
    problem.model.root = f.id;
    problem.minimum = 0.0;
    solve_and_check(problem, with_and_without(&Method::structure, random), random);
  });
  const Tally tally = print_tally();
  CHECK((tally.structured > 0 || !enough));
}

TEST_CASE("structure changes no answer") {
  const bool enough = for_each_case(200, [](Random& random) {
    Problem problem;
    const std::vector<Expr> x = random_box(problem, random, random.from(2, 6));
    Expr f = x[0].number(random_constant(random));
    for (const std::vector<std::size_t>& term : random_terms(random, x.size())) {
      const Palette palette = random.one_in(4) ? Palette::everything : Palette::smooth;
      const std::vector<Expr> own = chosen(x, term);
      const Expr g = random_expression(random, own, random.from(1, 4), palette);
      const auto weight = random.pick<Constant>({1, 1, 1, -1, tenths(3), 0});
      f = f + coefficient(problem, random, weight, random.pick({1e-9, 0.5})) * g;
      if (random.one_in(2)) {
        const Expr argument = 2 * own.front() - own.back();
        f = f + call(random.pick({Op::sqr, Op::sqr, Op::sin, Op::abs}), argument);
      }
    }
    problem.model.root = random_wrapping(random, f).id;
    solve_and_check(problem, with_and_without(&Method::structure, random), random);
  });
  const Tally tally = print_tally();
  CHECK((tally.structured > 0 || !enough));
}

// Waves in a bowl, on which every method ends by itself. If it is even, minimizers come in pairs.
void make_waves(Problem& problem, Random& random) {
  const bool even = random.one_in(2);
  problem.model.variables = random.from(4, 6);
  const std::vector<Expr> x = variables_of(problem.model.graph, problem.model.variables);
  const auto number = [&](int least, int most) {
    return coefficient(problem, random, tenths(random.from(least, most)), 1e-12);
  };
  Expr f = x[0].number(0);
  for (const std::vector<std::size_t>& term : random_terms(random, x.size())) {
    const int end = random.from(3, 15);
    problem.box.push_back({tenths(even ? -end : end - random.from(5, 25)), tenths(end)});
    Expr phase = even ? x[0].number(0) : number(0, 60);
    for (const Expr u : chosen(x, term)) phase = phase + number(5, 40) * u;
    f = f + call(Op::cos, phase);
    f = f + number(1, 9) * square(x[term.front()]);
  }
  if (random.one_in(3)) f = random.one_in(2) ? -call(Op::exp, -f / 4) : call(Op::log, f + 7);
  problem.model.root = f.id;
}

TEST_CASE("searches that run to their end list the same minimizers") {
  Tally tally;
  const bool enough = for_each_case(100, [&](Random& random) {
    Problem problem;
    make_waves(problem, random);
    const Options options{.parameters = problem.parameters};
    const auto solve = [&](bool structure) {
      // Unless it is adaptive, a method turns to the structure after one box.
      const Method method{.structure = structure, .adaptive = !structure};
      return detail::GenericSolver(problem.model, method).solve(problem.box, options);
    };
    const std::array results{solve(false), solve(true)};
    INFO(text_of(problem), "\n", text_of(results[0]), "\n", text_of(results[1]));
    REQUIRE(results[0].structure.empty());
    tally.add(results[1]);
    for (std::size_t k = 0; k < 2; ++k) {
      REQUIRE(results[k].status == Status::solved);
      check_result(problem, options, results[k]);
      REQUIRE(results[k].minimum.lower() <= results[1 - k].minimum.upper());
      // Around a flat minimizer, other boxes may be left that hold none.
      const auto is_shared = [&](const Minimizer& cluster) {
        return meets(results[1 - k], cluster);
      };
      REQUIRE(std::ranges::any_of(results[k].minimizers, is_shared));
      for (const Minimizer& cluster : results[k].minimizers)
        REQUIRE((!cluster.unique || is_shared(cluster)));
    }
  });
  if (enough) check_reached(tally);
}

}  // namespace
}  // namespace kiteopt::testing
