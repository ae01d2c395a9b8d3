#include "io/cli/program_limits.hpp"

#include <algorithm>

#include "io/cli/driver.hpp"

namespace kiteopt::detail::io {
namespace {

// How far the work after the search may pass the time limit or a signal, and what it gets after a
// search that was itself late.
constexpr double grace_seconds = 0.2;
constexpr double least_grace_seconds = 0.05;
// What a small fit's figures take, so that they are drawn under any memory limit.
constexpr std::size_t unchecked_bytes = 4'000'000;

}  // namespace

ProgramLimits::ProgramLimits(const Options& options, bool quiet)
    : obeys_signals_(is_first_rank()),
      limits_(options),
      monitor_(std::in_place, quiet || !is_first_rank()) {}

void ProgramLimits::check_signals() const {
  if (obeys_signals_ && Monitor::is_interrupted()) throw LimitReached(Reason::interrupt);
}

void ProgramLimits::require(std::size_t bytes) {
  if (deadline_) return require_after_search(bytes);
  check_signals();
  limits_.require(bytes);
}

// The search has freed its boxes, but the process need not have shrunk. So only a large request is
// held against the memory limit.
void ProgramLimits::require_after_search(std::size_t bytes) {
  const double now = limits_.elapsed();
  const bool interrupted = Monitor::is_interrupted();
  if (interrupted) deadline_ = std::min(*deadline_, now + grace_seconds);
  if (now > *deadline_) throw LimitReached(interrupted ? Reason::interrupt : Reason::time);
  if (bytes > unchecked_bytes &&
      static_cast<double>(limits_.growth() + bytes) > limits_.memory_limit())
    throw LimitReached(Reason::memory);
}

void ProgramLimits::claim(void* block, std::size_t used, std::size_t bytes) {
  if (deadline_) return require_after_search(bytes - used);
  check_signals();
  limits_.claim(block, used, bytes);
}

bool ProgramLimits::must_stop() {
  return (obeys_signals_ && Monitor::is_interrupted()) || limits_.must_stop();
}

void ProgramLimits::begin_search(Options& options) {
  options.progress = [this](const Progress& progress) { return monitor_->update(progress); };
  limits_.leave_rest_to(options);
}

void ProgramLimits::resume_search(Options& options) {
  // Their bounds are not those of the problem, so they show no progress.
  options.progress = [](const Progress& /*progress*/) { return !Monitor::is_interrupted(); };
  options.time_limit = std::max(limits_.seconds_left(), 0.0);
}

void ProgramLimits::end_search() {
  deadline_ =
      limits_.elapsed() + std::max(limits_.seconds_left() + grace_seconds, least_grace_seconds);
}

}  // namespace kiteopt::detail::io
