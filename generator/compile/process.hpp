// Other programs, and the files that they need.
#pragma once

#include <csignal>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace kiteopt::detail {

using Words = std::vector<std::string>;

Words joined(std::initializer_list<Words> lists);

// Empty if the variable is not set.
std::string environment(const char* name);

// Whether a program's standard error goes where its standard output does.
enum class Errors { shown, captured };

// Runs a program without a shell, and returns its exit code, or 128 plus the signal that ended it.
// Its standard output goes to `output`, or without one to standard error. Ctrl-C, SIGTERM and
// SIGHUP end the program first, so that the caller can clean up. Throws std::system_error if it
// cannot start.
int run_process(const Words& command, std::string* output = nullptr, Errors errors = Errors::shown);

// While it lives, those three signals wait for the next program that this thread runs, or else for
// the end of its life. So they leave no temporary file behind.
class DeferSignals {
 public:
  DeferSignals();
  DeferSignals(const DeferSignals&) = delete;
  DeferSignals& operator=(const DeferSignals&) = delete;
  ~DeferSignals();

 private:
  sigset_t old_mask_{};
};

// The words of a command. Quotes and backslashes work as in a shell, but nothing is expanded.
Words split_words(std::string_view command);

// The file of the running program.
std::filesystem::path own_path();

// A text that changes whenever the file is written or replaced. Empty if there is no file.
std::string stamp_of(const std::filesystem::path& path);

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
