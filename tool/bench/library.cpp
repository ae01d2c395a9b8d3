// Compiles a problem to a shared library, so that one process can time all versions in turn.

#include <dlfcn.h>

#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <string>

#include "bench/contenders.hpp"
#include "compile/compiler.hpp"
#include "compile/process.hpp"
#include "emit/emit.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::bench {
namespace {

constexpr const char* entry_point = "kiteopt_contender";

std::string source_of(const minibex::File& problem, bool instrumented) {
  return emit_model(problem, {}, Style::tapes) +
         "\n#include <kiteopt/bench/specialized.hpp>\n\n"
         "extern \"C\" [[gnu::visibility(\"default\")]] void " +
         entry_point +
         "(kiteopt::detail::bench::Contender* made) {\n  *made = kiteopt::detail::bench::" +
         (instrumented ? "instrumented" : "specialized") + "<model::Specialization>();\n}\n";
}

// The tool is linked anew whenever a header of the solver changes.
std::string fingerprint(std::string source) {
  for (const char* name : {"CXX", "CXXFLAGS", "LDFLAGS"}) {
    if (const char* const value = std::getenv(name)) source.append(name).append(value);
  }
  source += std::to_string(std::filesystem::last_write_time(own_path()).time_since_epoch().count());
  return std::to_string(std::hash<std::string>()(source));
}

}  // namespace

Library build_library(const minibex::File& problem, bool instrumented,
                      const std::filesystem::path& folder) {
  const std::string source = source_of(problem, instrumented);
  const std::string name = fingerprint(source);
  Library library{std::filesystem::absolute(folder / (name + ".so"))};
  const std::filesystem::path note = folder / (name + ".seconds");
  if (std::filesystem::exists(library.path) && std::ifstream(note) >> library.compile_seconds)
    return library;
  const Stopwatch watch;
  // Each library keeps its own copy of every function, and calls it directly.
  compile_text(source, library.path,
               {"-shared", "-fPIC", "-fvisibility=hidden", "-Wl,--exclude-libs,ALL"});
  library.compile_seconds = watch.seconds();
  io::write_file(note, std::to_string(library.compile_seconds));
  return library;
}

Contender load(const Library& library) {
  void* const handle = dlopen(library.path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const make = handle == nullptr ? nullptr : dlsym(handle, entry_point);
  if (make == nullptr) throw std::runtime_error(std::string("kiteopt: ") + dlerror());
  Contender contender;
  reinterpret_cast<void (*)(Contender*)>(make)(&contender);
  return contender;
}

}  // namespace kiteopt::detail::bench
