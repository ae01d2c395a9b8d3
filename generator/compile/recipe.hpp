// What cmake/recipe.cmake wrote down: lines of a key, a space and a value. Paths are relative to
// the file, so that an installation can be moved.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "compile/process.hpp"

namespace kiteopt::detail {

class Recipe {
 public:
  // Throws std::runtime_error if the running program has none.
  Recipe();

  [[nodiscard]] Words operator[](const std::string& key) const;
  // Each path with the flag before it.
  [[nodiscard]] Words paths(const std::string& key, const std::string& flag) const;

  // A package has libraries for several instruction sets. These are the widest that code with the
  // given `#define` lines may use.
  [[nodiscard]] Words libraries(const std::string& macros) const;

 private:
  std::filesystem::path folder_;
  std::map<std::string, Words> entries_;
};

}  // namespace kiteopt::detail
