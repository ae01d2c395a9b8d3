#include "compile/compiler.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <system_error>

#include "compile/cache.hpp"
#include "compile/cached_object.hpp"
#include "compile/toolchain.hpp"
#include "core/replacement.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;

fs::path file_behind(const fs::path& output) {
  const auto refuse = [&](const std::string& why) {
    return std::invalid_argument("kiteopt: the output " + io::quote(output.string()) + ' ' + why);
  };
  std::error_code ignored;
  if (fs::exists(output, ignored) && !fs::is_regular_file(output, ignored))
    throw refuse("is a folder or a device; name a file");
  fs::path target;
  try {
    target = follow_links(fs::absolute(output));
  } catch (const std::system_error& error) {
    throw refuse("cannot be written: " + error.code().message());
  }
  if (is_cpp(target) || target.extension() == ".bch")
    throw refuse("links to the source file " + io::quote(target.filename().string()));
  return target;
}

void keep_permissions(const fs::path& old, const fs::path& made) {
  const int descriptor = fs::exists(old) ? open(made.c_str(), O_RDONLY | O_CLOEXEC) : -1;
  if (descriptor < 0) return;
  copy_access(old, descriptor);
  close(descriptor);
  // The old file may be no program, as one from mktemp. Then whoever may read it may run it.
  const auto mode = static_cast<unsigned>(fs::status(made).permissions());
  std::error_code ignored;
  if ((mode & 0100U) == 0)
    fs::permissions(made, static_cast<fs::perms>(mode | 0100U | (mode & 0044U) >> 2U), ignored);
}

// Without a file, the source is the text.
void compile_program(const fs::path& file, const std::string& text, const fs::path& output,
                     const Words& extra_flags, const std::optional<Cache>& cache) {
  const fs::path target = file_behind(output);
  const DeferSignals deferring;
  const TemporaryFolder staging(target.parent_path());
  const fs::path made = staging.path() / "solver";
  // An absolute path cannot be taken for a flag.
  const fs::path source = file.empty() ? staging.path() / "solver.cpp" : fs::absolute(file);
  if (file.empty()) io::write_file(source, text);
  try {
    const Toolchain toolchain(extra_flags);
    if (cache && toolchain.is_predictable()) {
      // Linking is quick. Doing it every time keeps up with every library that the linker finds.
      toolchain.link(cached_object(toolchain, *cache, source, staging.path()), made);
    } else {
      toolchain.make_program(source, made);
    }
    if (!fs::exists(made)) throw CompilerFailure{toolchain.name(), 0};
  } catch (const CompilerFailure& failure) {
    const int code = failure.code;
    throw std::runtime_error("kiteopt: the compiler " + io::quote(failure.compiler) +
                             (code > 128 ? " was stopped by signal " + std::to_string(code - 128)
                                         : " failed with the exit code " + std::to_string(code)) +
                             ", and " + io::quote(output.string()) + " was not written");
  }
  keep_permissions(target, made);
  fs::rename(made, target);
}

}  // namespace

bool is_cpp(const std::string& path) {
  return std::ranges::any_of(std::array{".cpp", ".cc", ".cxx"},
                             [&path](const char* ending) { return path.ends_with(ending); });
}

void build_file(const fs::path& source, const fs::path& output, const Words& extra_flags) {
  compile_program(source, "", output, extra_flags, Cache::open());
}

void build_text(const std::string& text, const fs::path& output) {
  compile_program("", text, output, {}, Cache::open());
}

void compile_text(const std::string& text, const fs::path& output, const Words& extra_flags) {
  compile_program("", text, output, extra_flags, std::nullopt);
}

}  // namespace kiteopt::detail
