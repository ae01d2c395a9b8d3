#include <optional>
#include <utility>

#include "cli/driver.hpp"
#include "commands/commands.hpp"
#include "commands/method_flags.hpp"
#include "context/limits.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail {
namespace {

// About what a report takes for each variable and each parameter, on a slow processor.
constexpr double seconds_for_a_name = 2.5e-6;

int solve_file(const std::string& path, const Request& request, const Method& method) {
  Limits limits(request.options);
  minibex::File problem;
  try {
    const LimitsInForce checked(&limits);
    load_problem(path, problem, [&] {
      const std::size_t names = problem.box.size() + problem.description.defaults.size();
      limits.reserve_for_report(seconds_for_a_name * static_cast<double>(names));
    });
    const int parameters = problem.model.parameters;
    // What only the emitter needs takes as much memory as the graph does.
    problem.syntax = {};
    problem.trace = {};
    std::optional<GenericSolver> solver(std::in_place, std::move(problem.model), method);
    const auto solve = [&](const Box& box, const Options& options) {
      Result result = solver->solve(box, options, limits);
      solver.reset();
      return result;
    };
    return solve_and_report(solve, problem.box, parameters, problem.description, request);
  } catch (const LimitReached& reached) {
    problem.model.graph = {};
    problem.trace = {};
    return report_unsearched(problem.box, problem.model.maximize, problem.description, request,
                             reached.reason);
  }
}

}  // namespace

int solve_command(int argc, const char* const* argv) {
  std::string path;
  Request request;
  Flags flags("kiteopt solve", "Proves the global optimum of a Minibex problem.");
  flags.file(path, "A Minibex file");
  add_solve_flags(flags, request);
  MethodFlags choice(flags);
  if (!flags.parse(argc, argv)) return 0;
  // The first rank counts on the others until it dismisses them.
  if (!is_first_rank()) request.options.time_limit = infinity;
  return solve_file(path, request, choice.method());
}

}  // namespace kiteopt::detail
