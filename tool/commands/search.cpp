#include <cmath>

#include "commands/commands.hpp"
#include "core/interpreter.hpp"
#include "core/numbers.hpp"
#include "io/cli/driver.hpp"
#include "io/cli/monitor.hpp"
#include "io/parameters/parameters.hpp"
#include "io/report/report.hpp"
#include "io/text/read_number.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/stochastic/kernel_box.hpp"

namespace kiteopt::detail {
namespace {

std::string coordinates(const std::vector<double>& point, const char* separator) {
  return io::joined(point, print_double, separator);
}

std::string json_of(const SearchResult& result, bool maximized) {
  const auto in_brackets = [](const auto& point) { return '[' + coordinates(point, ", ") + ']'; };
  const std::string points = io::joined(result.points, in_brackets, ",\n            ");
  const SearchStats& stats = result.stats;
  return std::string(R"({"format": 1, "status": ")") + io::status_name(SearchResult::status) +
         R"(", "sense": ")" + (maximized ? "maximize" : "minimize") + "\",\n \"best_value\": " +
         (std::isfinite(result.best_value) ? print_double(result.best_value) : "null") +
         ",\n \"best_point\": [" + coordinates(result.best_point, ", ") + "],\n \"points\": [" +
         points + "],\n \"stats\": {\"evaluations\": " + std::to_string(stats.evaluations) +
         ", \"boxes\": " + std::to_string(stats.boxes) +
         ", \"restarts\": " + std::to_string(stats.restarts) +
         ", \"seconds\": " + print_double(stats.seconds) + "}}\n";
}

std::string text_of(const SearchResult& result, const std::vector<std::string>& names) {
  constexpr std::size_t most_shown = 10;
  const SearchStats& stats = result.stats;
  std::string text =
      "status      unverified: there may be better points\nbest value  " +
      (result.points.empty() ? "none: no value was finite" : print_double(result.best_value)) +
      "\nsearch      " + std::to_string(stats.evaluations) + " evaluations in " +
      print_roughly(stats.seconds, 3) + " s, " + std::to_string(stats.boxes) + " boxes\n";
  for (std::size_t k = 0; k < std::min(result.points.size(), most_shown); ++k) {
    text +=
        "\npoint " + std::to_string(k + 1) + " of " + std::to_string(result.points.size()) + '\n';
    for (std::size_t i = 0; i < names.size(); ++i) {
      text += "  " + names[i] + " = " + print_double(result.points[k][i]) + '\n';
    }
  }
  if (result.points.size() > most_shown) text += "\n--json lists the other points.\n";
  if (result.points.empty()) return text;
  return text + "\nFor a proof: kiteopt solve FILE --start=" + coordinates(result.best_point, ",") +
         '\n';
}

}  // namespace

int search_command(int argc, const char* const* argv) {
  std::string path;
  io::Request request;
  SearchOptions options;
  io::Flags flags("kiteopt search", "Looks for the global optimum of a model, without proof.");
  flags.file(path, "A Minibex or .nl file");
  flags.flag("--json", request.json, "Print the result as JSON");
  flags.option("--max-evaluations", "N", "Stop after N (100000, or none with a time limit)",
               io::store_number(options.max_evaluations, 1, "a whole number, 1 or more"));
  flags.option("--time-limit", "S", "Stop after S seconds (none)",
               io::store_number(options.time_limit, 0.0, "a number, 0 or more"));
  flags.option("--seed", "N", "For the random points (0)",
               io::store_number(options.seed, 0, "a whole number, 0 or more"));
  io::add_parameter_flags(flags, request);
  if (!flags.parse(argc, argv)) return 0;

  const Problem problem = load_problem(path);
  const bool maximize = problem.model.maximize;
  options.parameters =
      io::options_for(request, problem.model.parameters, problem.description).parameters;
  const Program program = compile(rolled_and_simplified(problem.model), {});
  SearchResult result = [&] {
    io::Monitor signals(true);
    options.stop = [&signals](double /*best*/) { return !signals.update({}); };
    return search_code(Interpreted(program), problem.box, options);
  }();
  if (maximize) result.best_value = 0 - result.best_value;
  const auto names = io::entry_names(problem.description.variables, problem.box.size(), 'x');
  io::write_output(request.json ? json_of(result, maximize) : text_of(result, names));
  return io::exit_code(SearchResult::status);
}

}  // namespace kiteopt::detail
