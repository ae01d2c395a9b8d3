#include <optional>
#include <utility>

#include "commands/commands.hpp"
#include "commands/method_flags.hpp"
#include "core/limits.hpp"
#include "io/cli/driver.hpp"
#include "kiteopt/solver/generic.hpp"
#include "minibex/words.hpp"

namespace kiteopt::detail {
namespace {

// About what a report takes for each variable and each parameter, on a slow processor.
constexpr double seconds_for_a_name = 3.5e-6;

// A file, or a formula and its ranges.
struct ProblemWords {
  std::optional<std::string> formula;
  std::vector<std::string> arguments;
  bool maximize = false;
};

void load_words(const ProblemWords& words, minibex::File& problem,
                const std::function<void()>& when_declared) {
  if (words.formula) {
    problem = minibex::read_formula(*words.formula, words.arguments);
    problem.model.maximize = words.maximize;
    for (const std::string& warning : problem.warnings.messages) io::write_message(warning);
    return;
  }
  if (words.arguments.empty())
    throw std::invalid_argument(
        "kiteopt: FILE is required, or -e FORMULA with ranges\nRun 'kiteopt solve --help' for the "
        "flags.");
  if (words.arguments.size() > 1)
    throw std::invalid_argument("kiteopt: unexpected argument " + io::quote(words.arguments[1]) +
                                "; ranges follow -e FORMULA");
  if (words.maximize)
    throw std::invalid_argument(
        "kiteopt: --maximize is for -e FORMULA; a file says 'maximize' itself");
  load_problem(words.arguments[0], problem, when_declared);
}

}  // namespace

int solve_problem(const Loader& load, io::Request request, const Method& method,
                  const std::function<void(const Result&)>& take) {
  io::ProgramLimits program(request.options, request.quiet);
  request.limits = &program;
  Limits& limits = program.for_search();
  minibex::File problem;
  try {
    const LimitsInForce checked(&program);
    load(problem, [&] {
      const std::size_t names = problem.box.size() + problem.description.defaults.size();
      limits.reserve_for_report(seconds_for_a_name * static_cast<double>(names));
    });
    if (request.options.start.empty()) request.options.start = problem.description.start;
    const int parameters = problem.model.parameters;
    // What only the emitter needs takes as much memory as the graph does.
    problem.syntax = {};
    problem.trace = {};
    std::optional<GenericSolver> solver(std::in_place, std::move(problem.model), method);
    const auto solve = [&](const Box& box, const Options& options) {
      const LimitsInForce of_search(&limits);
      Result result = solver->solve(box, options, limits);
      solver.reset();
      if (take) take(result);
      return result;
    };
    return io::solve_and_report(solve, problem.box, parameters, problem.description, request);
  } catch (const LimitReached& reached) {
    problem.model.graph = {};
    problem.trace = {};
    if (take)
      take(unsearched(problem.box, request.options, problem.model.maximize, reached.reason));
    return io::report_unsearched(problem.box, problem.model.maximize, problem.description, request,
                                 reached.reason);
  }
}

int solve_command(int argc, const char* const* argv) {
  ProblemWords words;
  io::Request request;
  io::Flags flags("kiteopt solve",
                  "Proves the global optimum of a model file, or of a formula, as in\n"
                  "  kiteopt solve -e 'x^2 + sin(5*y)' x=-2:2 y=-2:2");
  flags.words("FILE", words.arguments,
              "A Minibex or .nl file, or - for the standard input; after -e, NAME=LOW:HIGH for "
              "each variable");
  flags.option("-e,--expression", "FORMULA", "The objective, in place of a file",
               [&words](const std::string& value) {
                 if (words.formula) throw std::invalid_argument("given only once");
                 words.formula = value;
               });
  flags.flag("--maximize", words.maximize, "Find the formula's maximum");
  io::add_solve_flags(flags, request);
  io::add_likelihood_flag(flags, request);
  MethodFlags choice(flags);
  if (!flags.parse(argc, argv)) return 0;
  if (!words.formula && !words.arguments.empty() && words.arguments[0] != "-")
    request.title = words.arguments[0];
  return solve_problem(std::bind_front(load_words, words), request, choice.method());
}

}  // namespace kiteopt::detail
