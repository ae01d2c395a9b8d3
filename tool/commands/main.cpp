#include <unistd.h>

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "ampl/reader.hpp"
#include "commands/commands.hpp"
#include "compile/compiler.hpp"
#include "compile/process.hpp"
#include "coordinator/parallel/ranks.hpp"
#include "io/cli/driver.hpp"

namespace kiteopt::detail {
namespace {

struct Command {
  std::string_view name;
  int (*run)(int argc, const char* const* argv);
  std::string_view arguments;
  std::string_view purpose;
};

template <int (*command)(int, const char* const*)>
int on_all_ranks(int argc, const char* const* argv) {
  return io::on_all_ranks([&] { return command(argc, argv); });
}

constexpr std::array commands{
    Command{"solve", on_all_ranks<solve_command>, "MODEL",
            "solve at once, with the generic version"},
    Command{"fit", on_all_ranks<fit_command>, "FILE.csv FORMULA",
            "fit a formula to data by least squares"},
    Command{"prove", prove_command, "CLAIM RANGES",
            "prove an inequality, or find a counterexample"},
    Command{"emit", emit_command, "MODEL", "print the problem as a C++ solver"},
    Command{"build", build_command, "FILE -o SOLVER", "compile a model or a .cpp file to a solver"},
    Command{"search", search_command, "MODEL", "the stochastic method: fast, and no proof"},
    Command{"bench", bench_command, "MODEL", "measure what compiling gains"},
};

std::string usage() {
  std::string text = "Global optimization with proofs.\n\n";
  for (const Command& command : commands) {
    std::string line = "  kiteopt ";
    line.append(command.name).append(" ").append(command.arguments).resize(33, ' ');
    text.append(line).append(command.purpose) += '\n';
  }
  return text + R"(
A MODEL is a .nl file, or a Minibex file such as this can.bch:

  variables
    r in [0, 10]; h in [0, 20]; shelf in [1, 20];
  minimize
    2*pi*r*(r + h) + shelf;
  constraints
    pi*r^2*h >= 330; h <= shelf; integer(shelf);
  end

Without a file: kiteopt solve -e 'x^2 + sin(5*y)' x=-2:2 y=-2:2
A MODEL without an objective is a system, and 'kiteopt solve' finds all its solutions.
Pyomo, JuMP and AMPL call 'kiteopt STUB -AMPL'.
'kiteopt-check FILE' verifies a proof that --certificate has written.
'kiteopt COMMAND --help' lists the flags, and 'kiteopt --version' the version.)";
}

int dispatch(int argc, const char* const* argv) {
  if (argc < 2) throw std::invalid_argument(usage());
  const std::string word = argv[1];
  if (argc > 2 && argv[2] == std::string_view("-AMPL")) return ampl_command(argc - 1, argv + 1);
  const bool asks_version = word == "--version" || word == "-v";
  if (asks_version || word == "--help" || word == "-h" || word == "help") {
    io::write_output((asks_version ? io::version() : usage()) + '\n');
    return 0;
  }
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == word) return command.run(argc - 1, argv + 1);
    names.emplace_back(command.name);
  }
  throw std::invalid_argument("kiteopt: unknown command " + io::quote(word) +
                              io::suggestion(word, names) + "\n\n" + usage());
}

// A package holds a whole build of the tool for each part in cmake/parts.cmake. In one program the
// linker would keep only one copy of each inline function, and might choose the copy that this
// processor cannot run.
void hand_over_to_widest_part([[maybe_unused]] char** argv) {
#if defined(__x86_64__) && !defined(__AVX2__)
  const auto hand_over = [argv](const char* part) {
    // If there is none, this returns.
    execv((own_path().parent_path() / "../lib/kiteopt" / part / "kiteopt").c_str(), argv);
  };
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return;
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
    hand_over("avx512");
  hand_over("avx2");
#endif
}

}  // namespace

void load_problem(const std::string& path, minibex::File& problem,
                  const std::function<void()>& when_declared) {
  if (is_cpp(path)) {
    throw std::invalid_argument(
        "kiteopt: this command reads Minibex and .nl; 'kiteopt build' takes C++");
  }
  if (path == "-" && coordinator::Ranks::current() != nullptr &&
      coordinator::Ranks::current()->size() > 1)
    throw std::invalid_argument("kiteopt: only one rank gets the standard input; name a file");
  const std::string name = path == "-" ? "<stdin>" : path;
  std::string bytes = path == "-" ? io::read_standard_input() : io::read_bytes(path);
  if (ampl::is_nl_file(path, bytes)) {
    ampl::read_file(name, std::move(bytes), path == "-" ? ampl::Names() : ampl::read_names(path),
                    problem, problem.warnings.messages);
    when_declared();
  } else {
    const io::Source source{name, io::decode(std::exchange(bytes, {}))};
    minibex::read_file(source, problem, when_declared);
  }
  for (const std::string& warning : problem.warnings.messages) io::write_message(warning);
}

minibex::File load_problem(const std::string& path) {
  minibex::File problem;
  load_problem(path, problem, [] {});
  return problem;
}

}  // namespace kiteopt::detail

int main(int argc, char** argv) {
  kiteopt::detail::hand_over_to_widest_part(argv);
  return kiteopt::detail::io::guarded([&] { return kiteopt::detail::dispatch(argc, argv); });
}
