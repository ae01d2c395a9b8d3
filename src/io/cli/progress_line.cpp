#include "io/cli/progress_line.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "core/numbers.hpp"

namespace kiteopt::detail::io {
namespace {

// In seconds. A run that is over sooner shows nothing.
constexpr double first_on_terminal = 0.5;
constexpr double period_on_terminal = 0.2;
constexpr double first_in_file = 2;
constexpr double longest_period_in_file = 60;

constexpr const char* clear_line = "\r\x1b[K";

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

ProgressLine::ProgressLine(bool quiet, bool terminal, std::function<void(const std::string&)> write)
    : quiet_(quiet),
      terminal_(terminal),
      write_(std::move(write)),
      due_(terminal ? first_on_terminal : first_in_file) {}

void ProgressLine::update(const Progress& progress) {
  if (quiet_ || progress.seconds < due_) return;
  const std::string line = progress_line(progress);
  write_(terminal_ ? clear_line + line.substr(0, terminal_room()) : line + '\n');
  is_open_ = terminal_;
  due_ = progress.seconds +
         (terminal_ ? period_on_terminal : std::min(progress.seconds, longest_period_in_file));
}

void ProgressLine::close() {
  if (std::exchange(is_open_, false)) write_(clear_line);
}

}  // namespace kiteopt::detail::io
