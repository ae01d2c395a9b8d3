// `kiteopt STUB -AMPL [key=value ...]`: how Pyomo, JuMP and AMPL call a solver.
#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ampl/reader.hpp"
#include "ampl/solution.hpp"
#include "ampl_options.hpp"
#include "commands.hpp"
#include "compile/process.hpp"
#include "io/cli/flags.hpp"
#include "method_flags.hpp"

namespace kiteopt::detail {

int ampl_command(int argc, const char* const* argv) {
  io::Request request;
  io::Flags flags("kiteopt solve", "Solves a .nl file, and writes a .sol file.");
  io::add_solve_flags(flags, request);
  MethodFlags choice(flags);
  // A .sol file has room for one point, so `value_only` is on by default.
  const std::vector<std::string> given = ampl_options_as_flags(
      flags, "value_only=1 " + environment("kiteopt_options"), {argv + 2, argv + argc});
  std::vector<const char*> arguments{argv[0]};
  for (const std::string& flag : given) arguments.push_back(flag.c_str());
  if (!flags.parse(static_cast<int>(arguments.size()), arguments.data())) return 0;
  // A modelling language has rounded the model's numbers.
  if (std::ranges::none_of(given, [](const std::string& flag) {
        return flag.starts_with("--equality-tol") || flag.starts_with("--feasibility-tol");
      }))
    request.options.feasibility_tol = Options::automatic;

  const std::string stub = argv[0];
  std::error_code missing;
  const bool is_whole = stub.ends_with(".nl") && !std::filesystem::exists(stub + ".nl", missing);
  const std::string path = is_whole ? stub : stub + ".nl";
  request.title = path;
  std::optional<ampl::Header> header;
  std::vector<std::string> constraints;
  const auto load = [&](Problem& problem, const std::function<void()>& when_declared) {
    std::vector<std::string> warnings;
    std::string bytes = io::read_bytes(path);
    header = ampl::read_file(path, std::move(bytes), ampl::read_names(path), problem, warnings);
    for (const std::string& warning : warnings) io::write_message(warning);
    constraints = problem.description.constraints;
    when_declared();
  };
  solve_problem(load, request, choice.method(), [&](const Result& result) {
    // A limit has ended the reading, but the answer has to repeat the sizes of the problem.
    if (!header) header = ampl::read_header_of(path);
    io::write_file(std::filesystem::path(path).replace_extension(".sol"),
                   ampl::solution_text(io::version(), *header, result, constraints));
  });
  // Clients take any other code for a crash.
  return 0;
}

}  // namespace kiteopt::detail
