// `kiteopt emit` and `kiteopt build`.
#include <filesystem>
#include <stdexcept>

#include "commands/commands.hpp"
#include "commands/method_flags.hpp"
#include "compile/compiler.hpp"
#include "compile/process.hpp"
#include "emit/emit.hpp"
#include "io/cli/driver.hpp"

namespace kiteopt::detail {
namespace {

std::string solver_source(const std::string& path, const Method& method, Style style) {
  const minibex::File problem = load_problem(path);
  if (style != Style::tapes) check_compilable(problem.model, method);
  return emit_solver(problem, method, style);
}

void refuse_overwriting(const std::string& input, const std::string& output) {
  std::error_code missing;
  if (std::filesystem::equivalent(input, output, missing)) {
    throw std::invalid_argument("kiteopt: the output " + io::quote(output) + " is the input file");
  }
}

}  // namespace

void check_program_name(const std::string& input, const std::string& output) {
  refuse_overwriting(input, output);
  if (is_cpp(output) || output.ends_with(".bch") || output.ends_with(".nl")) {
    throw std::invalid_argument("kiteopt: the output is a program, but " + io::quote(output) +
                                " is the name of a source file");
  }
}

int emit_command(int argc, const char* const* argv) {
  std::string path;
  std::string output;
  bool table = false;
  bool tapes = false;
  io::Flags flags("kiteopt emit", "Prints a model as the source of a C++ solver.");
  flags.file(path, "A Minibex or .nl file");
  flags.option("-o,--output", "FILE", "Write to this file instead", output);
  flags.flag("--table", table, "List the operations one by one");
  flags.flag("--tapes", tapes, "List them with their derivatives, as 'kiteopt build' does");
  MethodFlags choice(flags);
  if (!flags.parse(argc, argv)) return 0;
  refuse_overwriting(path, output);
  const std::string text = solver_source(
      path, choice.method(), tapes ? Style::tapes : (table ? Style::table : Style::readable));
  if (output.empty()) {
    io::write_output(text);
  } else {
    io::write_file(output, text);
  }
  return 0;
}

int build_command(int argc, const char* const* argv) {
  std::string path;
  std::string output;
  io::Flags flags("kiteopt build",
                  "Compiles a specialized solver, with the compiler that CXX names.");
  flags.file(path, "A Minibex or .nl file, or a C++ source");
  flags.option("-o,--output", "SOLVER", "The program to write", output);
  bool piped = false;
  flags.flag("--cpp", piped, "With - for FILE: the standard input is C++");
  MethodFlags choice(flags);
  if (!flags.parse(argc, argv)) return 0;
  if (piped && path != "-")
    throw std::invalid_argument("kiteopt: --cpp is for the standard input; write - for FILE");
  if (output.empty()) throw std::invalid_argument("kiteopt: name the program to write: -o SOLVER");
  check_program_name(path, output);
  if (!is_cpp(path) && !piped) {
    build_text(solver_source(path, choice.method(), Style::tapes), output);
    return 0;
  }
  if (choice.method() != methods::automatic) {
    throw std::invalid_argument("kiteopt: a C++ source names its own method, as in run<f, method>");
  }
  if (piped) {
    build_text(io::read_standard_input(), output);
    return 0;
  }
  // For its message, if the file is missing.
  io::read_source(path);
  build_file(path, output);
  return 0;
}

}  // namespace kiteopt::detail
