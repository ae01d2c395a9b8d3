// All that goes into an object, as one digest.
//
// The preprocessor runs anew each time. A list of files from an earlier build would miss a new
// header that hides an old one, `__has_include` and `__TIME__`.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "compile/toolchain.hpp"

namespace kiteopt::detail {

class Inputs {
 public:
  // There are none if the source does not preprocess, or if its files cannot all be known. The name
  // of a source in `scratch` does not count.
  static std::optional<Inputs> of(const Toolchain& toolchain, const std::filesystem::path& source,
                                  const std::filesystem::path& scratch);

  [[nodiscard]] const std::string& key() const { return key_; }
  // False if a file has changed since, so that the compiler may have read something else.
  [[nodiscard]] bool are_current() const;

 private:
  struct File {
    std::string path;
    std::string stamp;
    std::string digest;
  };

  std::string key_;
  std::vector<File> files_;
};

// Throws std::system_error.
std::string contents_of(const std::filesystem::path& path);

}  // namespace kiteopt::detail
