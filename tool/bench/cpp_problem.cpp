#include "bench/cpp_problem.hpp"

#include <cstdlib>
#include <stdexcept>

#include "compile/compiler.hpp"
#include "compile/process.hpp"
#include "io/text/source.hpp"
#include "minibex/words.hpp"

namespace kiteopt::detail::bench {
namespace {

Box box_of(const std::vector<std::string>& ranges, int variables) {
  if (ranges.size() != 1 && std::ssize(ranges) != variables) {
    throw std::invalid_argument("kiteopt: the model has " + std::to_string(variables) +
                                " variables; give --range LOW:HIGH once for all, or once for each");
  }
  std::vector<std::string> words(static_cast<std::size_t>(variables));
  for (std::size_t i = 0; i < words.size(); ++i)
    words[i] = 'x' + std::to_string(i) + '=' + ranges[i % ranges.size()];
  Problem problem;
  minibex::read_ranges(words, problem);
  return problem.box;
}

}  // namespace

io::Captured capture_problem(const std::string& path, const std::vector<std::string>& arguments,
                             const std::vector<std::string>& ranges) {
  // For its message, if the file is missing.
  io::read_source(path);
  const TemporaryFolder folder;
  const std::string program = folder.path() / "program";
  const std::string file = folder.path() / "problem";
  build_file(path, program, {"-DKITEOPT_CAPTURE", "-include", "kiteopt/bench/capture.hpp"});
  setenv(capture_variable, file.c_str(), 1);
  const int code = run_process(joined({{program}, arguments}));
  if (code != 0 || !std::filesystem::exists(file)) {
    throw std::invalid_argument(
        "kiteopt: " + io::quote(path) + " ended with the exit code " + std::to_string(code) +
        " before it solved a problem or called as_header; if it needs arguments, give --arguments");
  }
  io::Captured captured = io::read_captured(file);
  if (!ranges.empty() || captured.box.size() == 0)
    captured.box = box_of(ranges, captured.model.variables);
  return captured;
}

}  // namespace kiteopt::detail::bench
