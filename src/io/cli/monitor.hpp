// Watches a running search: shows its progress, and ends it on SIGINT, SIGTERM, SIGHUP or SIGPIPE.
#pragma once

#include <csignal>
#include <string>

#include "io/cli/progress_line.hpp"

namespace kiteopt::detail::io {

// While it lives it holds those signals, and makes a file that grows too large an error.
class Monitor {
 public:
  explicit Monitor(bool quiet);
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor();

  // For Options::progress.
  bool update(const Progress& progress);
  // Whether one of the signals has come since the latest Monitor was made.
  static bool is_interrupted();

 private:
  ProgressLine line_;
  std::string checkpoint_error_;
  struct sigaction old_interrupt_{};
  struct sigaction old_terminate_{};
  struct sigaction old_hang_up_{};
  struct sigaction old_pipe_{};
  struct sigaction old_file_size_{};
};

}  // namespace kiteopt::detail::io
