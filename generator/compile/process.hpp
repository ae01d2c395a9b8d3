// Other programs, and the files that they need.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace kiteopt::detail {

// Runs a program without a shell, and returns its exit code, or 128 plus the signal that ended it.
// Its standard output goes to `output`, or without one to standard error. Ctrl-C, SIGTERM and
// SIGHUP end the program first, so that the caller can clean up. Throws std::system_error if it
// cannot start.
int run_process(const std::vector<std::string>& command, std::string* output = nullptr);

// The words of a command. Quotes and backslashes work as in a shell, but nothing is expanded.
std::vector<std::string> split_words(std::string_view command);

// The file of the running program.
std::filesystem::path own_path();

// A new folder, which goes with all that it holds.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(
      const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace kiteopt::detail
