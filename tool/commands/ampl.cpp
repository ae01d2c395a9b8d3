// `kiteopt STUB -AMPL [key=value ...]`: how Pyomo, JuMP and AMPL call a solver.
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "ampl/reader.hpp"
#include "ampl/solution.hpp"
#include "cli/flags.hpp"
#include "commands.hpp"
#include "compile/process.hpp"
#include "method_flags.hpp"

namespace kiteopt::detail {
namespace {

// "time_limit=10" is --time-limit 10. AMPL's users also write "time_limit 10".
std::vector<std::string> as_flags(std::vector<std::string> words, bool& value_only) {
  std::vector<std::string> flags;
  for (std::string& word : words) {
    const std::size_t end = std::min(word.find('='), word.size());
    if (!is_letter(word[0])) {
      flags.push_back(word);
      continue;
    }
    std::replace(word.begin(), word.begin() + static_cast<std::ptrdiff_t>(end), '_', '-');
    const std::string value = lower_case(word.substr(std::min(end + 1, word.size())));
    if (word.substr(0, end) == "value-only") {
      value_only = value != "0" && value != "false";
    } else {
      flags.push_back("--" + word);
    }
  }
  return flags;
}

}  // namespace

int ampl_command(int argc, const char* const* argv) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has begun.
  const char* const preset = std::getenv("kiteopt_options");
  std::vector<std::string> words = split_words(preset == nullptr ? "" : preset);
  words.insert(words.end(), argv + 2, argv + argc);
  // A .sol file has room for one point.
  Request request;
  request.options.value_only = true;
  const std::vector<std::string> given = as_flags(std::move(words), request.options.value_only);
  std::vector<const char*> arguments{argv[0]};
  for (const std::string& flag : given) arguments.push_back(flag.c_str());
  Flags flags("kiteopt solve", "Solves a .nl file, and writes a .sol file.");
  add_solve_flags(flags, request);
  MethodFlags choice(flags);
  if (!flags.parse(static_cast<int>(arguments.size()), arguments.data())) return 0;

  const std::string stub = argv[0];
  std::error_code missing;
  const bool is_whole = stub.ends_with(".nl") && !std::filesystem::exists(stub + ".nl", missing);
  const std::string path = is_whole ? stub : stub + ".nl";
  request.title = path;
  Problem read;
  std::vector<std::string> warnings;
  const ampl::Header header =
      ampl::read_file(path, read_bytes(path), ampl::read_names(path), read, warnings);
  for (const std::string& warning : warnings) write_message(warning);

  const auto load = [&read](Problem& problem, const std::function<void()>& when_declared) {
    problem = std::move(read);
    when_declared();
  };
  solve_problem(load, request, choice.method(), [&](const Result& result) {
    write_file(std::filesystem::path(path).replace_extension(".sol"),
               ampl::solution_text(version(), header, result));
  });
  // Clients take any other code for a crash.
  return 0;
}

}  // namespace kiteopt::detail
