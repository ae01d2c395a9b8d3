// The time limit, the memory limit and the signals of a solver program, around its search: while it
// reads and prepares its input, and while it examines the result.
#pragma once

#include <cstddef>
#include <optional>

#include "core/limits.hpp"
#include "io/cli/monitor.hpp"

namespace kiteopt::detail::io {

// While it is in force, the long loops throw LimitReached at a limit, and also after a signal. It
// is not for the search, which has to pause first in order to keep its bounds and its checkpoint.
// A small problem meets no check, so it gets its first bounds however early the signal comes.
class ProgramLimits final : public LimitCheck {
 public:
  // Starts the clock, and catches the signals.
  ProgramLimits(const Options& options, bool quiet);

  void require(std::size_t bytes) override;
  void claim(void* block, std::size_t used, std::size_t bytes) override;
  bool must_stop() override;

  // For a search that runs on the same clock.
  Limits& for_search() { return limits_; }
  // Gives the search its progress line and the signals. For a solver that starts a clock of its
  // own, as a compiled one does, it also lowers the options' limits to what is left of them.
  void begin_search(Options& options);
  // From here on, work may go a little past a limit or a signal, so that a search that was stopped
  // still gets a whole report unless that takes long.
  void end_search();
  // For further searches with the options of the first.
  void resume_search(Options& options);
  // The signals act as they did before, so that a report to a blocked or closed pipe can be ended.
  void release_signals() { monitor_.reset(); }

 private:
  void check_signals() const;
  void require_after_search(std::size_t bytes);

  // The first rank counts on the others until it dismisses them.
  bool obeys_signals_;
  Limits limits_;
  std::optional<Monitor> monitor_;
  // When the work after the search has to end. Empty until then.
  std::optional<double> deadline_;
};

}  // namespace kiteopt::detail::io
