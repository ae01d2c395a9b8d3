#include "constraints/witness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include "core/sorting.hpp"

namespace kiteopt::testing {
namespace {

constexpr int witness_bits = 1400;

Exact function_at(const ConstrainedProblem& problem, NodeId id, const std::vector<Exact>& point) {
  Model model = problem.model;
  model.root = id;
  return exact_value(model, point, problem.parameters);
}

double rough(const Exact& number) { return mpfr_get_d(number.lower.get(), MPFR_RNDN); }

// Signed, and 0 if the constraint holds.
double miss_of(const ConstrainedProblem& problem, Op kind, const Exact& value) {
  if (!value.is_defined()) return value.is_undefined() ? detail::infinity : 0;
  const double at = rough(value);
  Exact edge(witness_bits, std::copysign(problem.tolerance_of(kind), kind == Op::if_zero ? at : 1));
  if (kind == Op::if_integer) {
    mpfr_round(edge.lower.get(), value.lower.get());
    edge.upper = edge.lower;
  }
  const double beyond = rough(value - edge);
  const bool holds =
      kind == Op::if_nonpositive ? beyond <= 0 : kind == Op::if_zero && beyond * at <= 0;
  return holds ? 0 : beyond;
}

struct Row {
  std::vector<double> slopes;
  double miss;
};

// The shortest step that meets the rows, by Gram-Schmidt. A dependent row is left out.
std::vector<double> shortest_step(std::vector<Row> rows, std::size_t size) {
  const auto dot = [](const Row& a, const Row& b) {
    return std::inner_product(a.slopes.begin(), a.slopes.end(), b.slopes.begin(), 0.0);
  };
  std::vector<double> step(size);
  std::vector<Row> basis;
  for (Row& row : rows) {
    const double length = dot(row, row);
    for (const Row& earlier : basis) {
      const double share = dot(row, earlier) / dot(earlier, earlier);
      for (std::size_t i = 0; i < size; ++i) row.slopes[i] -= share * earlier.slopes[i];
      row.miss -= share * earlier.miss;
    }
    if (dot(row, row) <= 1e-26 * length) continue;
    for (std::size_t i = 0; i < size; ++i) step[i] -= row.miss * row.slopes[i] / dot(row, row);
    basis.push_back(row);
  }
  return step;
}

// Moves the coordinates that the box leaves open. Returns the greatest miss before the step.
double take_step(const ConstrainedProblem& problem, const std::vector<Interval>& box,
                 std::vector<Exact>& point, std::vector<bool>& aimed) {
  std::vector<Row> rows;
  double worst = 0;
  for (int j = 0; j < problem.conditions.size(); ++j) {
    const auto [kind, node] = problem.conditions[j];
    const Exact value = function_at(problem, node, point);
    Row row{std::vector<double>(box.size()), miss_of(problem, kind, value)};
    worst = std::max(worst, std::abs(row.miss));
    if (row.miss == 0 && !aimed[j]) continue;
    aimed[j] = true;
    for (std::size_t i = 0; i < box.size(); ++i) {
      if (detail::is_point(box[i])) continue;
      std::vector<Exact> moved = point;
      moved[i] = point[i] + Exact(witness_bits, 0x1p-150);
      row.slopes[i] = 0x1p150 * rough(function_at(problem, node, moved) - value);
    }
    rows.push_back(row);
  }
  // Equations and misses first, so that it is a satisfied inequality that is left out.
  detail::sort_stably(rows, [](const Row& row) { return row.miss == 0; });
  const std::vector<double> step = shortest_step(rows, box.size());
  for (std::size_t i = 0; i < box.size() && worst > 1e-60 && worst < 1e100; ++i)
    point[i] = point[i] + Exact(witness_bits, step[i]);
  return worst;
}

}  // namespace

Model ConstrainedProblem::whole() const {
  Model all = model;
  all.root = detail::chain_of(all.graph, all.root, conditions);
  return all;
}

std::string text_of(const ConstrainedProblem& problem) {
  std::string text = text_of(static_cast<const Problem&>(problem)) + " constraints ";
  for (const auto [kind, node] : problem.conditions) {
    text += (kind == Op::if_integer ? "integer(" : "(") + text_of(problem.model.graph, node);
    text += kind == Op::if_integer ? "); " : (kind == Op::if_zero ? ") = 0; " : ") <= 0; ");
  }
  return text + "end // --equality-tol " + std::to_string(problem.equality_tol) +
         " --feasibility-tol " + std::to_string(problem.feasibility_tol);
}

bool is_feasible(const ConstrainedProblem& problem, const Point& point) {
  return std::ranges::all_of(problem.conditions, [&](detail::Condition each) {
    const Exact value = function_at(problem, each.node, exact_point(witness_bits, point));
    if (!value.is_defined()) return false;
    const Interval range = value.enclosure();
    if (each.kind == Op::if_integer) return detail::same(range, std::round(range.lower()));
    const double room = problem.tolerance_of(each.kind);
    return Interval(each.kind == Op::if_zero ? -room : -detail::infinity, room).contains(range);
  });
}

void check_best_box(const ConstrainedProblem& problem, const Result& result) {
  REQUIRE(result.best_box.empty() ==
          (result.minimum.is_empty() || result.minimum.upper() == detail::infinity));
  if (result.best_box.empty()) return;
  INFO("best_box ", text_of(result.best_box));
  const Point start(result.best_point.begin(), result.best_point.end());
  REQUIRE(holds(result.best_box, start));
  std::vector<Exact> point = exact_point(witness_bits, start);
  for (std::size_t i = 0; i < point.size(); ++i) {
    const auto [lower, upper] = problem.box[i];
    if (lower.upper() > upper.lower()) {
      point[i] = Exact(witness_bits, lower);
    } else {
      REQUIRE(Interval(lower.upper(), upper.lower()).contains(result.best_box[i]));
    }
  }
  std::vector<bool> aimed(problem.conditions.size());
  double miss = 1;
  for (int step = 0; step < 200 && miss > 1e-60; ++step)
    miss = take_step(problem, result.best_box, point, aimed);
  REQUIRE(miss <= 1e-60);
  for (std::size_t i = 0; i < point.size(); ++i)
    REQUIRE(!point[i].is_outside(result.best_box[i] + Interval(-1e-55, 1e-55)));
  const Exact value = function_at(problem, problem.model.root, point);
  REQUIRE((!value.is_undefined() && !value.is_above(result.minimum.upper() + 1e-55)));
}

}  // namespace kiteopt::testing
