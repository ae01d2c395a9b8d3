// The bound from a local solution holds whether the problem is convex or not, and whatever that
// solution and its multipliers are.
#include <cstdio>

#include "constraints/witness.hpp"
#include "coordinator/generic.hpp"
#include "coordinator/stages.hpp"
#include "core/node_values.hpp"
#include "points/verify/convex_bound.hpp"

namespace kiteopt::testing {
namespace {

struct Curved : ConstrainedProblem {
  explicit Curved(Random& random) : is_convex(random.one_in(2)) {
    model.variables = random.from(1, 4);
    x = variables_of(model.graph, model.variables);
    for (std::size_t i = 0; i < x.size(); ++i) box.push_back({0, 2});
    // The centre of the box is feasible, and has room.
    for (int k = random.from(1, 2); k > 0; --k) {
      const Expr function = term(random);
      require(Op::if_nonpositive, function - (term_at_centre + 0.25));
    }
    feasibility_tol = random.pick({0.0, 0.125});
    model.root = (term(random) + term(random) + random.from(-3, 3) * x[0]).id;
  }

  Expr term(Random& random) {
    const auto variable = [&] { return x[random.bits() % x.size()]; };
    const Expr u = variable();
    const Expr v = variable();
    const Expr convex =
        random.pick({square(u - v + 0.5), call(Op::exp, u - 0.5 * v), u * call(Op::log, u),
                     -call(Op::sqrt, u), 2 * square(u) - u * v + square(v), 1 / (u + 0.5)});
    const Expr chosen = is_convex ? convex
                                  : random.pick({convex, -convex, u * v, call(Op::sin, 3 * u),
                                                 call(Op::abs, u - 1), u / (v + 1)});
    model.root = chosen.id;
    term_at_centre = detail::with_upward_rounding([&] {
      return detail::NodeValues(model, {}).evaluate(std::vector<Interval>(x.size(), 1.0)).upper();
    });
    return chosen;
  }

  bool is_convex;
  std::vector<Expr> x;
  double term_at_centre = 0;
};

// Returns whether the bound is about the local solution's value.
bool check_bound(const Curved& problem, const detail::PreparedModel& prepared, Random& random) {
  namespace points = detail::points;
  const Options options{.feasibility_tol = problem.feasibility_tol};
  const detail::SearchInput input = detail::coordinator::make_input(prepared, problem.box, options);
  detail::Limits limits(options);
  const std::unique_ptr<detail::Worker> worker = prepared.make_worker(prepared.code, input);
  points::Functions functions(prepared, input, *worker, limits);
  const std::size_t n = problem.x.size();
  points::NonlinearProgram program(*functions.lifted(), functions.table, input.tolerance,
                                   std::vector<Interval>(n, {0, 2}), std::vector<double>(n, 1));
  points::LocalSolution solution = points::solve_locally(program, {input.tolerance}, limits);
  REQUIRE(!solution.point.empty());
  if (random.one_in(3)) {
    solution.point[0] = random.uniform(0, 2);
    solution.multipliers.back() = random.uniform(-1, 3);
  }
  const double cutoff = solution.value + 0.5;
  const points::ConvexBound found = points::bound_by_convexity(
      *functions.lifted(), functions.table, input.tolerance,
      std::vector(n, detail::between(0.0, 2.0)), solution, cutoff, limits);
  for (int k = 0; k < 300; ++k) {
    std::vector<Interval> point(n);
    for (std::size_t i = 0; i < n; ++i)
      point[i] = random.pick({random.uniform(0, 2), 1.0 * random.below(3), solution.point[i]});
    const Interval value = worker->enclose(point, {});
    if (value.is_empty()) continue;
    REQUIRE(found.lower <= value.upper());
    if (value.upper() <= cutoff && !found.box.empty()) REQUIRE(holds(found.box, point));
  }
  return found.lower > solution.value - 1e-6;
}

TEST_CASE("no feasible point is below the bound by convexity") {
  int tight = 0;
  const bool enough = for_each_case(600, [&](Random& random) {
    const Curved problem(random);
    INFO(text_of(problem));
    Model whole = problem.whole();
    const auto code = detail::coordinator::GenericCode::of(whole, {});
    const detail::StoredModel written(whole);
    const detail::PreparedModel prepared = code->prepared(written.view());
    if (std::cmp_less(prepared.layout->variables, problem.x.size())) return;
    tight += detail::with_upward_rounding([&] { return check_bound(problem, prepared, random); })
                 ? 1
                 : 0;
  });
  std::printf("%d bounds by convexity are tight\n", tight);
  CHECK((tight > 120 || !enough));
}

}  // namespace
}  // namespace kiteopt::testing
