#include "io/fit/row_function.hpp"

#include <cmath>
#include <limits>

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/interval/limit_check.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::io {
namespace {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

Model part_of(const FitFormula& formula, NodeId node) {
  Model model = unpack(formula.residual);
  model.root = node;
  return model;
}

Constants constants_of(const Program& program) {
  return with_upward_rounding(
      [&] { return bind_constants(program.layout, Interpreted(program).tables(), {}); });
}

double estimate_of(const Intervals<double>& enclosure) {
  const Interval value = lane(enclosure, 0);
  return !value.is_empty() && is_bounded(value) ? middle_of(value) : no_number;
}

}  // namespace

RowFunction::RowFunction(const FitProblem& problem, NodeId node)
    : RowFunction(problem, part_of(problem.formula, node)) {}

RowFunction::RowFunction(const FitProblem& problem, const Model& model)
    : problem_(problem),
      program_(compile(simplify(model), {})),
      machine_(Interpreted(program_), constants_of(program_)) {
  const Array<bool> used = used_by(model.graph, model.root);
  for (NodeId id = 0; id <= model.root; ++id) {
    const Node& part = model.graph[id];
    if (!used[id] || part.op != Op::variable) continue;
    if (part.number < problem.box.size()) {
      has_unknowns_ = true;
    } else {
      columns_.push_back(part.number - problem.box.size());
    }
  }
}

template <Tape tape, class Unknowns>
Outputs<tape, Intervals<double>> RowFunction::run(const Unknowns& unknowns,
                                                  std::span<const Interval> row) {
  // Some milliseconds of instructions. A small fit never gets that far.
  constexpr int work_between_checks = 1 << 18;
  constexpr int work_of_a_call = 16;
  if (work_ += program_.code.size() + work_of_a_call; work_ >= work_between_checks) {
    work_ = 0;
    check_limits();
  }
  Intervals<double>* input = machine_.inputs();
  for (const auto unknown : unknowns) *input++ = broadcast<double>(Interval(unknown));
  for (const Interval cell : row) *input++ = broadcast<double>(cell);
  return with_upward_rounding([&] { return machine_.run<tape>(); });
}

bool RowFunction::is_undefined(const Box& box, std::span<const Interval> row) {
  std::vector<Interval> sides;
  sides.reserve(box.size());
  for (const Bounds& side : box) sides.emplace_back(side.lower.lower(), side.upper.upper());
  return run<Tape::value>(sides, row).level() == regularity::nowhere;
}

double RowFunction::value(std::span<const double> unknowns, std::span<const Interval> row) {
  const auto outputs = run<Tape::value>(unknowns, row);
  return outputs.level() == regularity::nowhere ? no_number : estimate_of(outputs.value());
}

std::vector<double> RowFunction::values(std::span<const double> unknowns) {
  std::vector<double> all = problem_.one_for_each_row();
  for (std::size_t k = 0; k < all.size(); ++k) all[k] = value(unknowns, problem_.row(k));
  return all;
}

std::vector<double> RowFunction::gradient(std::span<const double> unknowns,
                                          std::span<const Interval> row) {
  std::vector<double> found(unknowns.size());
  const auto outputs = run<Tape::gradient>(unknowns, row);
  for (std::size_t i = 0; i < found.size(); ++i)
    found[i] = estimate_of(outputs.gradient(static_cast<int>(i)));
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (std::isnan(found[i])) found[i] = difference_quotient(unknowns, i, row);
  }
  return found;
}

// For where the chain rule gives 0 · ∞, as it does for sqrt(a·x) in a row with x = 0.
double RowFunction::difference_quotient(std::span<const double> unknowns, std::size_t i,
                                        std::span<const Interval> row) {
  const double step = 0x1p-17 * std::abs(unknowns[i]);
  std::vector<double> moved(unknowns.begin(), unknowns.end());
  moved[i] = unknowns[i] + step;
  const double above = value(moved, row);
  moved[i] = unknowns[i] - step;
  return (above - value(moved, row)) / (2 * step);
}

}  // namespace kiteopt::detail::io
