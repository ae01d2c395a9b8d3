#include "task.hpp"

#include <dlfcn.h>

#include <functional>
#include <stdexcept>
#include <utility>

#include "builder/builder.hpp"
#include "core/limits.hpp"
#include "emit/emit.hpp"
#include "io/fit/confidence.hpp"
#include "io/fit/fit_and_report.hpp"

namespace kiteopt::detail::python {

Task::Task(Tracer& tracer, Box box, NodeId objective, bool maximize) {
  Model& model = shared_->fit.problem.model;
  model = {.graph = std::exchange(tracer.graph, {}), .maximize = maximize};
  assemble(model, objective, tracer.conditions);
  model.root = complete_powers(model.graph, model.root, box);
  shared_->fit.problem.box = std::move(box);
}

Task::Task(Tracer& tracer, Box box, std::vector<std::string> unknowns,
           const std::vector<NodeId>& predicted, Measurements given, Loss loss, double loss_scale) {
  minibex::Fit& fit = shared_->fit;
  fit.problem.box = std::move(box);
  fit.problem.description.variables = std::move(unknowns);
  fit.loss = loss;
  fit.loss_scale = loss_scale;
  Graph graph = std::exchange(tracer.graph, {});
  data_ = gather_rows(graph, predicted, std::move(given), fit);
  Array<Condition> conditions = tracer.conditions;
  if (conditions.empty()) return;
  for (Condition& each : conditions) each.node = complete_powers(graph, each.node, fit.problem.box);
  minibex::constrain_fit(graph, std::move(conditions), fit);
}

Task Task::with_observed(const std::vector<double>& observed) const {
  if (observed.size() != data_.rows || data_.cells.empty())
    throw std::invalid_argument("kiteopt: these observations are not those of this fit's rows");
  Task other;
  other.shared_ = shared_;
  other.data_ = data_;
  for (std::size_t k = 0; k < observed.size(); ++k)
    other.data_.cells[k * data_.width] = observed[k];
  return other;
}

std::string Task::source() const {
  minibex::File bare;
  bare.model = shared_->fit.problem.model;
  return emit_model(bare, {.structure = !is_fit()}, Style::tapes) + R"(
extern "C" [[gnu::visibility("default")]] void kiteopt_solver(
    kiteopt::Result (**solve)(const kiteopt::Box&, const kiteopt::Options&)) {
  *solve = kiteopt::detail::solve_specialized<model::Specialization, model::method>;
}
)";
}

Task::Solver Task::load(const std::string& library) {
  void* const handle = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const give = handle == nullptr ? nullptr : dlsym(handle, "kiteopt_solver");
  if (give == nullptr) throw std::runtime_error(std::string("kiteopt: ") + dlerror());
  Solver solver = nullptr;
  reinterpret_cast<void (*)(Solver*)>(give)(&solver);
  return solver;
}

Result Task::solve(const Box& box, const Options& options) const {
  if (compiled_ != nullptr) return compiled_(box, options);
  Model& model = shared_->fit.problem.model;
  return within_limits(box, options, model.maximize, [&](Limits& limits) {
    if (!is_fit()) return GenericSolver(std::move(model), {}).solve(box, options, limits);
    std::unique_lock lock(shared_->mutex);
    const GenericSolver& generic =
        shared_->generic ? *shared_->generic : shared_->generic.emplace(model, Method());
    lock.unlock();
    return generic.solve(box, options, limits);
  });
}

void Task::run(io::Request request, Solver solver) {
  compiled_ = solver;
  const minibex::Fit& fit = shared_->fit;
  const Problem& problem = fit.problem;
  const auto solve = std::bind_front(&Task::solve, this);
  if (!is_fit()) {
    io::solve_and_report(solve, problem.box, 0, problem.description, request);
    return;
  }
  request.options.data = std::move(data_);
  request.data.columns = problem.description.columns;
  request.take = [this, give = std::move(request.take)](const Result& result,
                                                        io::Subject& subject) {
    give(result, subject);
    DataRows rows = std::move(subject.options.data);
    Outcome& outcome = outcome_.emplace(Outcome{subject.options, result, subject.fit.value()});
    outcome.options.data = std::move(rows);
    outcome.options.progress = nullptr;
    outcome.findings.figures.clear();
  };
  io::fit_and_report(solve, fit.formula(), problem.box, problem.description, std::move(request));
}

io::ProfileIntervals Task::intervals(double level, std::optional<double> time_limit,
                                     std::function<bool(const Progress&)> progress) {
  if (!outcome_) throw std::invalid_argument("kiteopt: this fit has not run");
  Options& options = outcome_->options;
  const ScopeExit restore([&options, seconds = options.time_limit] {
    options.time_limit = seconds;
    options.progress = nullptr;
  });
  options.time_limit = time_limit.value_or(options.time_limit);
  options.progress = std::move(progress);
  return io::profile_intervals(std::bind_front(&Task::solve, this), shared_->fit.problem.box,
                               options, outcome_->result, outcome_->findings, level);
}

}  // namespace kiteopt::detail::python
