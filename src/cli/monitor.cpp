#include "cli/monitor.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <string>

#include "text/numbers.hpp"

namespace kiteopt::detail {
namespace {

// In seconds. A run that is over sooner shows nothing.
constexpr double first_on_terminal = 0.5;
constexpr double period_on_terminal = 0.2;
constexpr double first_in_file = 2;
constexpr double longest_period_in_file = 60;

constexpr const char* clear_line = "\r\x1b[K";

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

std::string progress_line(const Progress& progress) {
  const auto boxes = static_cast<double>(progress.boxes);
  const std::string bounds = progress.minimum.is_empty()
                                 ? "no bounds yet"
                                 : print_interval(progress.minimum, 10) + "  gap " +
                                       print_roughly(progress.minimum.width(), 2);
  return std::to_string(static_cast<long>(progress.seconds)) + " s  " + bounds + "  " +
         std::to_string(static_cast<long>(boxes / progress.seconds)) + " boxes/s  " +
         std::to_string(progress.open_boxes) + " open";
}

// A line that wraps could not be overwritten.
std::size_t terminal_room() {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1;
  return known ? size.ws_col - 1U : 79U;
}

}  // namespace

Monitor::Monitor(bool quiet)
    : quiet_(quiet),
      terminal_(isatty(STDERR_FILENO) == 1),
      due_(terminal_ ? first_on_terminal : first_in_file) {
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
  if (line_is_open_) std::fputs(clear_line, stderr);
  sigaction(SIGINT, &old_interrupt_, nullptr);
  sigaction(SIGTERM, &old_terminate_, nullptr);
  // A closing terminal sends SIGHUP twice, by the shell and by the kernel. The second must not cut
  // the result short.
  if (hung_up && old_hang_up_.sa_handler == SIG_DFL) old_hang_up_.sa_handler = SIG_IGN;
  sigaction(SIGHUP, &old_hang_up_, nullptr);
  sigaction(SIGPIPE, &old_pipe_, nullptr);
  sigaction(SIGXFSZ, &old_file_size_, nullptr);
}

bool Monitor::update(const Progress& progress) {
  if (progress.checkpoint_error != checkpoint_error_) {
    checkpoint_error_ = progress.checkpoint_error;
    if (!checkpoint_error_.empty()) {
      std::fprintf(stderr, "%s%s; the search goes on\n", line_is_open_ ? clear_line : "",
                   checkpoint_error_.c_str());
    }
  }
  if (!quiet_ && progress.seconds >= due_) {
    const std::string line = progress_line(progress);
    std::fputs((terminal_ ? clear_line + line.substr(0, terminal_room()) : line + '\n').c_str(),
               stderr);
    line_is_open_ = terminal_;
    due_ = progress.seconds +
           (terminal_ ? period_on_terminal : std::min(progress.seconds, longest_period_in_file));
  }
  return !interrupted;
}

}  // namespace kiteopt::detail
