#include "core/limits.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/certificate_file.hpp"

namespace kiteopt::detail {
namespace {

// Work that is under way is broken off only this far past a limit. So a small problem gets its
// first bounds under any limits.
constexpr double grace_seconds = 0.05;
constexpr double grace_bytes = 4e6;
constexpr double seconds_between_reports = 0.05;

// At least 1. The second number of statm counts the resident pages.
std::size_t resident_bytes() {
  std::array<char, 128> text{};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 1;
  const char* const end = text.data() + std::max<ssize_t>(read(file, text.data(), text.size()), 0);
  close(file);
  std::size_t pages = 0;
  if (const char* const space = std::find(std::as_const(text).data(), end, ' '); space != end)
    std::from_chars(space + 1, end, pages);
  return 1 + pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

double Limits::memory_limit() {
  if (bytes_ > 0) return bytes_;
  return bytes_ = 0.5 * static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                  static_cast<double>(sysconf(_SC_PAGESIZE)) / static_cast<double>(neighbours);
}

std::size_t Limits::growth() {
  constexpr double period = 0.0005;
  if (baseline_ == 0) return 0;
  if (const double now = elapsed(); now >= measured_at_ + period) {
    measured_at_ = now;
    resident_ = resident_bytes();
  }
  return std::max<std::size_t>(resident_, baseline_) - baseline_;
}

void Limits::leave_rest_to(Options& options) {
  if (options.time_limit >= 0) options.time_limit = std::max(seconds_left(), 0.0);
  // A small growth is left out, so that a search that fills its memory repeats exactly. What
  // remains stays above 0, which would mean the default.
  const auto used = static_cast<double>(growth());
  if (options.memory_limit >= 0 && used > grace_bytes && used > 0.02 * memory_limit())
    options.memory_limit = std::max(memory_limit() - used, 1.0) / 1e6;
}

void Limits::watch(const std::function<bool(const Progress&)>& callback) {
  callback_ = callback ? &callback : nullptr;
  caller_ = std::this_thread::get_id();
  callers_state_ = FloatingPointState::current();
}

void Limits::report(Progress progress) {
  latest_ = std::move(progress);
  reported_at_ = elapsed();
  const LimitsInForce callers_own(nullptr);
  const bool goes_on = with_state(callers_state_, [&] { return (*callback_)(latest_); });
  next_report_ = goes_on ? elapsed() + seconds_between_reports : infinity;
  if (!goes_on) interrupted_at_ = elapsed();
}

// Other threads may be at work, so an exception has to wait for the next pause.
void Limits::report_if_overdue() {
  if (std::this_thread::get_id() != caller_ || callback_ == nullptr ||
      elapsed() < next_report_ + seconds_between_reports)
    return;
  Progress progress = latest_;
  progress.seconds += elapsed() - reported_at_;
  try {
    report(std::move(progress));
  } catch (const std::exception&) {
    callbacks_failure_ = std::current_exception();
    next_report_ = infinity;
    interrupted_at_ = elapsed();
  }
}

Reason Limits::exceeded(double grace, std::size_t bytes) {
  if (grace > 0) report_if_overdue();
  // A reserve that nobody would notice is not worth a search that ends early.
  const double reserve = std::max(report_seconds_ + box_seconds_ - grace_seconds, 0.0);
  const double now = elapsed();
  if (now >= interrupted_at_ + grace) return Reason::interrupt;
  if (now + reserve >= seconds_ + grace) return Reason::time;
  const bool full =
      baseline_ != 0 && static_cast<double>(growth() + bytes) > memory_limit() + grace_bytes;
  return full ? Reason::memory : Reason::none;
}

void Limits::require(std::size_t bytes) {
  if (baseline_ == 0) baseline_ = resident_bytes();
  if (const Reason why = exceeded(grace_seconds, bytes); why != Reason::none)
    throw LimitReached(why);
}

void Limits::claim(void* block, std::size_t used, std::size_t bytes) {
  constexpr std::size_t page = 1U << 12U;
  constexpr std::size_t piece = 1U << 22U;
  char* const first = static_cast<char*>(block);
  // Huge pages take a third off the time to differentiate a large graph. It is only advice.
  const std::size_t lead = reinterpret_cast<std::uintptr_t>(block) % page;
  if (bytes >= 2 * piece) madvise(first - lead, lead + bytes, MADV_HUGEPAGE);
  for (std::size_t done = used; done < bytes; done += page) {
    if ((done - used) % piece == 0) require(bytes - done);
    static_cast<volatile char*>(first)[done] = 0;
  }
}

void Limits::check() {
  if (const Reason why = exceeded(grace_seconds, 0); why != Reason::none) throw LimitReached(why);
}

bool Limits::must_stop() {
  if (stopped_ != Reason::none) return true;
  const Reason why = exceeded(grace_seconds, 0);
  if (why != Reason::none) stopped_ = why;
  return why != Reason::none;
}

Reason Limits::reason() {
  if (callbacks_failure_) std::rethrow_exception(std::exchange(callbacks_failure_, nullptr));
  return stopped_ != Reason::none ? stopped_.load() : exceeded(0, 0);
}

Result unsearched(const Box& box, const Options& options, bool maximize, Reason why) {
  Result result;
  result.status = Status::limit;
  result.reason = why;
  result.minimum = Interval::entire();
  result.maximized = maximize;
  result.notes.emplace_back("The limit was reached while the problem was being read or prepared.");
  if (!options.certificate.empty())
    result.certificate = no_certificate(options.certificate, "there was no search");
  if (options.value_only) return result;
  result.narrowed = false;
  std::vector<Interval>& sides = result.minimizers.emplace_back().box;
  sides.reserve(box.size());
  for (const Bounds& side : box) sides.emplace_back(side.lower.lower(), side.upper.upper());
  return result;
}

}  // namespace kiteopt::detail
