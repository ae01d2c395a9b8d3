#include "io/cli/monitor.hpp"

#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <string>

namespace kiteopt::detail::io {
namespace {

std::atomic<bool> interrupted = false;
std::atomic<bool> hung_up = false;
static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler sets them");

void note_signal(int signal) {
  if (signal == SIGHUP) hung_up = true;
  interrupted = true;
}

// Whoever ignores the signal, as nohup does, wants the run to go on.
void catch_unless_ignored(int signal, const struct sigaction& action, struct sigaction& old) {
  sigaction(signal, nullptr, &old);
  if (old.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
}

}  // namespace

Monitor::Monitor(bool quiet)
    : line_(quiet, isatty(STDERR_FILENO) == 1,
            [](const std::string& text) { std::fputs(text.c_str(), stderr); }) {
  interrupted = false;
  hung_up = false;
  struct sigaction action{};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, &old_interrupt_);
  sigaction(SIGTERM, &action, &old_terminate_);
  catch_unless_ignored(SIGHUP, action, old_hang_up_);
  // A hang-up also ends the reader of `2>&1 | tee log`, and a line of progress must not then kill
  // the run before it has saved.
  catch_unless_ignored(SIGPIPE, action, old_pipe_);
  action.sa_handler = SIG_IGN;
  sigaction(SIGXFSZ, &action, &old_file_size_);
}

Monitor::~Monitor() {
  line_.close();
  sigaction(SIGINT, &old_interrupt_, nullptr);
  sigaction(SIGTERM, &old_terminate_, nullptr);
  // A closing terminal sends SIGHUP twice, by the shell and by the kernel. The second must not cut
  // the result short.
  if (hung_up && old_hang_up_.sa_handler == SIG_DFL) old_hang_up_.sa_handler = SIG_IGN;
  sigaction(SIGHUP, &old_hang_up_, nullptr);
  sigaction(SIGPIPE, &old_pipe_, nullptr);
  sigaction(SIGXFSZ, &old_file_size_, nullptr);
}

bool Monitor::is_interrupted() { return interrupted; }

bool Monitor::update(const Progress& progress) {
  if (progress.checkpoint_error != checkpoint_error_) {
    checkpoint_error_ = progress.checkpoint_error;
    if (!checkpoint_error_.empty()) {
      line_.close();
      std::fprintf(stderr, "%s; the search goes on\n", checkpoint_error_.c_str());
    }
  }
  line_.update(progress);
  return !interrupted;
}

}  // namespace kiteopt::detail::io
