#include "compile/cached_object.hpp"

#include <cstdio>
#include <optional>
#include <system_error>

#include "compile/digest.hpp"
#include "compile/inputs.hpp"
#include "compile/prelude.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;

// Precompiling costs about what it saves in three compiles, so it waits for as many.
constexpr int compile_that_precompiles = 4;

// The flags that read the prelude from a precompiled header, if there is one or it is time for one.
Words precompiled_flags(const Toolchain& toolchain, const Cache& cache, const fs::path& prelude,
                        const Inputs& inputs) {
  const std::string header = inputs.key() + ".hpp";
  const std::string compiled = header + ".gch";
  if (!cache.holds(header)) cache.store(header, prelude);
  if (!cache.holds(header)) return {};
  if (!cache.holds(compiled)) {
    // Only every so often, so that a header that cannot be made or kept slows few builds down.
    if (cache.count(header + ".count") % compile_that_precompiles != 0 || !cache.has_room())
      return {};
    const fs::path made = prelude.string() + ".made";
    Words arguments{"-x", "c++-header", cache.path(header), "-o", made};
    // The key holds the contents of the headers, so their times do not matter.
    if (toolchain.is_clang()) arguments = joined({arguments, {"-Xclang", "-fno-pch-timestamp"}});
    if (toolchain.attempt(arguments) && inputs.are_current()) cache.store(compiled, made);
    std::error_code ignored;
    fs::remove(made, ignored);
    if (!cache.holds(compiled)) return {};
  }
  if (toolchain.is_clang()) return {"-include-pch", cache.path(compiled)};
  return {"-include", cache.path(header)};
}

// After a failure the compiler runs again without the header, which another build may have dropped.
// So an error also reads the same as without the cache.
void compile_object(const Toolchain& toolchain, const Words& precompiled, const Words& arguments) {
  std::string messages;
  if (!precompiled.empty() && toolchain.attempt(joined({precompiled, arguments}), &messages)) {
    std::fputs(messages.c_str(), stderr);
  } else {
    toolchain.run(arguments);
  }
}

}  // namespace

fs::path cached_object(const Toolchain& toolchain, const Cache& cache, const fs::path& source,
                       const fs::path& scratch) {
  fs::path object = scratch / "solver.o";
  const Words arguments{"-c", source, "-o", object};
  std::string text;
  if (std::error_code ignored; fs::is_regular_file(source, ignored)) text = contents_of(source);
  const Prelude prelude(text);
  const fs::path prelude_file = scratch / "prelude.hpp";
  io::write_file(prelude_file, prelude.includes);

  // For kiteopt's own text, one run of the preprocessor gives both keys.
  const bool is_plain = source.parent_path() == scratch && prelude.is_all;
  const std::optional<Inputs> inputs =
      Inputs::of(toolchain, is_plain ? prelude_file : source, scratch);
  if (!inputs) {
    toolchain.run(arguments);
    return object;
  }
  // The text is in the key, so that the prelude is that of the source that the key stands for.
  const std::string name = Digest().add_field(inputs->key()).add_field(text).hex() + ".o";
  if (cache.fetch(name, object)) return object;

  Words precompiled;
  if (!prelude.includes.empty() && !toolchain.has_flag("-include")) {
    const auto own = is_plain ? inputs : Inputs::of(toolchain, prelude_file, scratch);
    if (own) precompiled = precompiled_flags(toolchain, cache, prelude_file, *own);
  }
  compile_object(toolchain, precompiled, arguments);
  if (inputs->are_current()) cache.store(name, object);
  return object;
}

}  // namespace kiteopt::detail
