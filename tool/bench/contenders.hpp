// The versions of the solver for one problem, all in this process.
#pragma once

#include <filesystem>
#include <vector>

#include "kiteopt/bench/contender.hpp"
#include "kiteopt/graph/compile.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::detail::bench {

// What the generic version interprets.
Program program_of(const Problem& problem);

Contender generic(const Problem& problem, const Method& method = {});
Contender generic_scalar(const Problem& problem);

// A shared library with one of the contenders of kiteopt/bench/specialized.hpp.
struct Library {
  std::filesystem::path path;
  double compile_seconds = 0;
};

// Compiles only if the folder has no library from the same source, compiler and tool.
Library build_library(const minibex::File& problem, bool instrumented,
                      const std::filesystem::path& folder);

// The library stays loaded until the program ends.
Contender load(const Library& library);

}  // namespace kiteopt::detail::bench
