// Compiles a source to an object, with all the help that the cache can give.
#pragma once

#include <filesystem>

#include "compile/cache.hpp"
#include "compile/toolchain.hpp"

namespace kiteopt::detail {

// Returns a file in the folder `scratch`. A source in that folder is one that kiteopt wrote. The
// toolchain must be predictable. Throws CompilerFailure.
std::filesystem::path cached_object(const Toolchain& toolchain, const Cache& cache,
                                    const std::filesystem::path& source,
                                    const std::filesystem::path& scratch);

}  // namespace kiteopt::detail
