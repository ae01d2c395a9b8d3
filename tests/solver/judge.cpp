#include "solver/judge.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <utility>

#include "graph/exact.hpp"
#include "graph/kernels.hpp"
#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::testing {
namespace {

using detail::infinity;
using detail::largest;

constexpr int bits = 128;

Tally tally;

Exact value_at(const Problem& problem, const Point& point) {
  return exact_value(problem.model, exact_point(bits, point), problem.parameters);
}

bool meet(Interval a, Interval b) { return a.lower() <= b.upper() && b.lower() <= a.upper(); }

bool is_listed(const Result& result, const Point& point) {
  return std::ranges::any_of(result.minimizers,
                             [&](const Minimizer& cluster) { return holds(cluster.box, point); });
}

// The best point, with the bound itself where no double lies between the bounds.
Point best_point(const Problem& problem, const Result& result) {
  Point point(result.best_point.begin(), result.best_point.end());
  for (std::size_t i = 0; i < point.size(); ++i) {
    const auto [lower, upper] = problem.box[i];
    if (lower.upper() > upper.lower()) point[i] = lower;
  }
  return point;
}

void check_best_point(const Problem& problem, const Result& result) {
  if (result.best_point.empty()) {
    REQUIRE((result.status == Status::undefined || result.minimum.upper() == infinity));
    return;
  }
  const Point point = best_point(problem, result);
  REQUIRE(point.size() == problem.box.size());
  for (std::size_t i = 0; i < point.size(); ++i) {
    const auto [lower, upper] = problem.box[i];
    REQUIRE((detail::same(point[i], lower) ||
             Interval(lower.upper(), upper.lower()).contains(point[i])));
    REQUIRE(detail::is_bounded(point[i]));
  }
  const Exact value = value_at(problem, point);
  REQUIRE(!value.is_undefined());
  REQUIRE(!value.is_outside(result.minimum));
}

// At a local minimizer each derivative is zero or presses on a face, and no direction that is free
// curves downward or is absent from f.
void check_unique(const Problem& problem, const std::vector<Interval>& box) {
  Kernels kernels(problem.model, problem.parameters);
  const Sides outputs = kernels.run(Tape::hessian, box);
  for (std::size_t i = 0; i < box.size(); ++i) {
    const auto [lower, upper] = problem.box[i];
    const Interval slope = outputs[2 + i];
    const bool pressed = (slope.upper() > 0 && box[i].lower() <= lower.upper()) ||
                         (slope.lower() < 0 && box[i].upper() >= upper.lower()) ||
                         detail::same(lower, upper);
    const auto k = static_cast<int>(i);
    REQUIRE((pressed || (slope.contains(0.0) && kernels.hessian_entry(outputs, k, k).upper() > 0)));
  }
  const auto inside = std::ranges::count_if(problem.minimizers,
                                            [&](const Point& point) { return holds(box, point); });
  REQUIRE(inside <= (problem.isolated ? 1 : 0));
}

// Often on a face, or at a round number, where the kinks and jumps are.
Point random_point(const Problem& problem, Random& random) {
  Point point;
  for (const auto [lower, upper] : problem.box) {
    const double first = std::max(lower.upper(), -largest);
    const double last = std::min(upper.lower(), largest);
    const double inside = random.uniform(std::max(first, -20.0), std::min(last, 20.0));
    const double x = random.pick({first, last, inside, inside, inside, std::round(2 * inside) / 2});
    if (x > first && x < last) {
      point.emplace_back(x);
    } else {
      const Interval bound = x <= first ? lower : upper;
      point.push_back(detail::is_bounded(bound) ? bound : Interval(std::clamp(x, -1e15, 1e15)));
    }
  }
  return point;
}

Options random_options(const Problem& problem, Random& random) {
  const double tolerance = random.pick({1e-8, 1e-8, 1e-8, 1e-2, 0.0});
  return {.abs_tol = tolerance,
          .rel_tol = tolerance,
          .x_tol = random.pick({1e-6, 1e-6, 1e-6, 0.1, 0.0}),
          .value_only = random.one_in(8),
          .parameters = problem.parameters,
          .threads = random.one_in(16) ? 2 : 1,
          .box_limit = random.pick<std::uint64_t>({40, 1000, 4000, 4000, 6000})};
}

// Maximizing −f must say the same.
Result solve_either_way(const Problem& problem, const Method& method, Options options,
                        bool maximize) {
  const detail::KnownMinimizers known = known_minimizers_of(problem);
  options.known_minimizers = &known;
  Model model = problem.model;
  if (maximize) model.root = model.graph.apply(Op::negate, model.root);
  model.maximize = maximize;
  Result result = detail::GenericSolver(model, method).solve(problem.box, options);
  if (maximize) result.minimum = -result.minimum;
  return result;
}

struct Run {
  std::string description;
  Options options;
  Result result;
};

void check_against_point(const Run& run, const Point& point, const Exact& value) {
  INFO(run.description, "\nf", text_of(point), " is in ", text_of(value.enclosure()));
  REQUIRE(run.result.status != Status::undefined);
  REQUIRE(!value.is_below(run.result.minimum.lower()));
  const bool minimizes = value.enclosure().upper() <= run.result.minimum.lower();
  if (minimizes && !run.options.value_only) REQUIRE(is_listed(run.result, point));
}

// Both hold the infimum, and the limit of any sequence that approaches it.
void check_agreement(const Run& a, const Run& b) {
  if (a.result.status == Status::undefined || b.result.status == Status::undefined) return;
  if (a.result.best_point.empty() && b.result.best_point.empty()) return;
  INFO(a.description, "\n", b.description);
  REQUIRE(meet(a.result.minimum, b.result.minimum));
  if (a.options.value_only || b.options.value_only) return;
  REQUIRE(std::ranges::any_of(a.result.minimizers,
                              [&](const Minimizer& cluster) { return meets(b.result, cluster); }));
}

}  // namespace

Preconditioner optimal_if_built() {
  try {
    detail::require_optimal_weights();
  } catch (const std::invalid_argument&) {
    return Preconditioner::inverse_midpoint;
  }
  return Preconditioner::optimal;
}

detail::KnownMinimizers known_minimizers_of(const Problem& problem) {
  return {problem.minimizers, problem.minimum.value_or(Interval::entire())};
}

std::string text_of(const Problem& problem) {
  const auto bound = [](Interval value) {
    if (!detail::is_bounded(value)) return std::string(value.lower() < 0 ? "-oo" : "+oo");
    Graph graph;
    return text_of(graph, graph.constant(value, detail::unnamed));
  };
  std::string text = problem.parameters.empty() ? "" : "constants ";
  for (std::size_t i = 0; i < problem.parameters.size(); ++i)
    text += "*p" + std::to_string(i) + " in " + text_of(problem.parameters[i]) + "; ";
  text += "variables ";
  for (std::size_t i = 0; i < problem.box.size(); ++i) {
    text += "x" + std::to_string(i) + " in [" + bound(problem.box[i].lower) + "," +
            bound(problem.box[i].upper) + "]; ";
  }
  return text + "minimize " + text_of(problem.model.graph, problem.model.root) + ";";
}

std::string text_of(const Result& result) {
  constexpr std::array statuses{"solved",    "limit",      "stalled",
                                "undefined", "unverified", "infeasible"};
  std::string text =
      statuses.at(static_cast<std::size_t>(result.status)) + (" " + text_of(result.minimum));
  text += " at " + text_of(Point(result.best_point.begin(), result.best_point.end()));
  for (std::size_t k = 0; k < std::min<std::size_t>(result.minimizers.size(), 6); ++k) {
    text += (result.minimizers[k].unique ? ", unique " : ", ") + text_of(result.minimizers[k].box);
  }
  return text;
}

bool holds(const std::vector<Interval>& box, const Point& point) {
  return std::ranges::equal(box, point, &Interval::contains);
}

bool meets(const Result& result, const Minimizer& cluster) {
  return std::ranges::any_of(result.minimizers, [&](const Minimizer& other) {
    return std::ranges::equal(cluster.box, other.box, meet);
  });
}

void check_result(const Problem& problem, const Options& options, const Result& result) {
  const Interval minimum = result.minimum;
  REQUIRE((result.status == Status::undefined) == !(minimum.lower() <= minimum.upper()));
  if (result.status == Status::solved) {
    const double size = std::min(std::abs(minimum.lower()), std::abs(minimum.upper()));
    REQUIRE(minimum.width() <= std::max(options.abs_tol, options.rel_tol * size * (1 + 1e-15)));
  }
  check_best_point(problem, result);
  if (problem.minimum) REQUIRE(minimum.contains(*problem.minimum));
  if (options.value_only) return;
  for (const Point& point : problem.minimizers) {
    REQUIRE_MESSAGE(is_listed(result, point), text_of(point), " is lost");
  }
  for (const Minimizer& cluster : result.minimizers) {
    if (cluster.unique) check_unique(problem, cluster.box);
  }
}

void solve_and_check(const Problem& problem, const std::vector<NamedMethod>& methods,
                     Random& random) {
  INFO(text_of(problem));
  std::vector<Run> runs;
  std::vector<Point> points;
  for (const auto& [name, method] : methods) {
    const Options options = random_options(problem, random);
    const Result result = solve_either_way(problem, method, options, random.one_in(8));
    runs.push_back({name + ": " + text_of(result), options, result});
    INFO(runs.back().description);
    check_result(problem, options, result);
    if (!result.best_point.empty()) points.push_back(best_point(problem, result));
    tally.add(result);
  }
  for (int k = 0; k < (problem.minimum ? 0 : 40); ++k)
    points.push_back(random_point(problem, random));
  for (const Point& point : points) {
    const Exact value = value_at(problem, point);
    if (!value.is_defined()) continue;
    for (const Run& run : runs) check_against_point(run, point, value);
  }
  for (std::size_t k = 0; k < runs.size(); ++k) {
    for (std::size_t l = 0; l < k; ++l) check_agreement(runs[k], runs[l]);
  }
}

void Tally::add(const Result& result) {
  ++statuses.at(static_cast<std::size_t>(result.status));
  structured += result.structure.empty() ? 0 : 1;
  unique += std::ranges::any_of(result.minimizers, &Minimizer::unique) ? 1 : 0;
  reached.insert(result.structure);
  for (const StepStats& step : result.stats.steps) {
    if (step.removed + step.shrunk > 0) reached.insert(step.name);
  }
}

bool Tally::has_reached(std::string_view words) const {
  return std::ranges::any_of(
      reached, [&](const std::string& name) { return name.find(words) != std::string::npos; });
}

Tally print_tally(int solved_one_in) {
  const auto [solved, limit, stalled, undefined, unverified, infeasible] = tally.statuses;
  std::printf(
      "%d solves: %d solved, %d at a limit, %d stalled, %d undefined; %d with a unique box, %d by "
      "structure\n",
      solved + limit + stalled + undefined, solved, limit, stalled, undefined, tally.unique,
      tally.structured);
  REQUIRE(unverified + infeasible == 0);
  // A search that did nothing would pass every other check.
  const int solves = solved + limit + stalled + undefined;
  CHECK((solves < 100 || solved_one_in * solved > solves));
  return std::exchange(tally, {});
}

}  // namespace kiteopt::testing
