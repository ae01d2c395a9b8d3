#include "task.hpp"

#include <dlfcn.h>

#include <stdexcept>
#include <utility>

#include "builder/builder.hpp"
#include "core/limits.hpp"
#include "emit/emit.hpp"
#include "io/fit/fit_and_report.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail::python {

Task::Task(Tracer& tracer, Box box, NodeId objective, bool maximize) {
  Model& model = fit_.problem.model;
  model = {.graph = std::exchange(tracer.graph, {}), .maximize = maximize};
  assemble(model, objective, tracer.conditions);
  model.root = complete_powers(model.graph, model.root, box);
  fit_.problem.box = std::move(box);
}

Task::Task(Tracer& tracer, Box box, std::vector<std::string> unknowns,
           const std::vector<NodeId>& predicted, Measurements given) {
  fit_.problem.box = std::move(box);
  fit_.problem.description.variables = std::move(unknowns);
  data_ = gather_rows(std::exchange(tracer.graph, {}), predicted, std::move(given), fit_);
}

std::string Task::source() const {
  minibex::File bare;
  bare.model = fit_.problem.model;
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

void Task::run(io::Request request, Solver solver) {
  Problem& problem = fit_.problem;
  const auto solve = [&](const Box& box, const Options& options) {
    if (solver != nullptr) return solver(box, options);
    return within_limits(box, options, problem.model.maximize, [&](Limits& limits) {
      return GenericSolver(std::move(problem.model), {}).solve(box, options, limits);
    });
  };
  if (is_fit()) {
    request.options.data = std::move(data_);
    request.data.columns = problem.description.columns;
    io::fit_and_report(solve, fit_.formula(), problem.box, problem.description, std::move(request));
  } else {
    io::solve_and_report(solve, problem.box, 0, problem.description, request);
  }
}

}  // namespace kiteopt::detail::python
