// Runs the user's C++ compiler with kiteopt's headers, flags and libraries.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace kiteopt::detail {

bool is_cpp(const std::string& path);

// These honour CXX, CXXFLAGS and LDFLAGS. The output is replaced only by a whole program. They
// throw std::runtime_error if the compiler is missing or fails.
void build_file(const std::filesystem::path& source, const std::filesystem::path& output,
                const std::vector<std::string>& extra_flags = {});
void build_text(const std::string& text, const std::filesystem::path& output);

// The same without the cache, so that the time that it takes is that of a compile.
void compile_text(const std::string& text, const std::filesystem::path& output,
                  const std::vector<std::string>& extra_flags = {});

}  // namespace kiteopt::detail
