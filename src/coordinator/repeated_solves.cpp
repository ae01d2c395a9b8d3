#include "kiteopt/solver/repeated_solves.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>

#include "coordinator/parallel/ranks.hpp"
#include "coordinator/thread_pool.hpp"
#include "core/recycler.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail {

RepeatedSolves::RepeatedSolves(Solve solve, Box given_box, Options given_options)
    : box(std::move(given_box)),
      options(std::move(given_options)),
      solve_(solve),
      recycler_(std::make_unique<Recycler>()) {}

RepeatedSolves::RepeatedSolves(const RepeatedSolves& other)
    : RepeatedSolves(other.solve_, other.box, other.options) {}

RepeatedSolves& RepeatedSolves::operator=(const RepeatedSolves& other) {
  if (this == &other) return *this;
  box = other.box;
  options = other.options;
  solve_ = other.solve_;
  return *this;
}

RepeatedSolves::~RepeatedSolves() = default;

const Result& RepeatedSolves::solve() {
  const ScopeExit restore(
      [outer = std::exchange(Recycler::current, recycler_.get())] { Recycler::current = outer; });
  // The earlier result stays whole if this throws.
  Result earlier = std::exchange(result_, solve_(box, options));
  recycle(earlier.best_point);
  recycle(earlier.best_box);
  recycle(earlier.minimizers);
  recycle(earlier.stats.steps);
  return result_;
}

std::vector<Result> RepeatedSolves::solve_each(
    std::size_t count, const std::function<void(std::size_t, Options&)>& set_input) const {
  if (!options.checkpoint.empty())
    throw std::invalid_argument(
        "kiteopt: solve_each takes no checkpoint, as one file holds one search");
  if (!options.certificate.empty())
    throw std::invalid_argument(
        "kiteopt: solve_each takes no certificate, as one file holds one proof");
  // The callback is promised the caller's thread, and ranks share one search at a time. A number
  // of threads that is not valid is left for a solve to refuse.
  const bool side_by_side = !options.progress && coordinator::Ranks::current() == nullptr &&
                            options.threads >= 0 && options.threads <= coordinator::most_threads;
  const std::size_t cores = options.threads == 0 ? coordinator::available_cores()
                                                 : static_cast<std::size_t>(options.threads);
  const std::size_t threads = side_by_side ? std::clamp<std::size_t>(count, 1, cores) : 1;

  std::vector<Result> results(count);
  std::atomic<std::size_t> next = 0;
  // All sets before the first invalid one have been begun, so it is the same one on every run.
  std::mutex mutex;
  std::size_t first_refused = count;
  std::string refusal;
  const auto work = [&] {
    RepeatedSolves own(*this);
    if (threads > 1) own.options.threads = 1;
    for (std::size_t k = next++; k < count; k = next++) {
      try {
        set_input(k, own.options);
        results[k] = own.solve();
      } catch (const std::invalid_argument& error) {
        next = count;
        const std::lock_guard lock(mutex);
        if (k < first_refused)
          refusal = error.what() + (" (in set " + std::to_string(k) + " of solve_each)");
        first_refused = std::min(first_refused, k);
      } catch (...) {
        next = count;
        throw;
      }
    }
  };
  if (threads == 1) {
    work();
  } else {
    const FloatingPointState callers = FloatingPointState::current();
    coordinator::ThreadPool(threads).for_each(
        threads, [&](std::size_t /*k*/) { with_state(callers, work); });
  }
  if (first_refused < count) throw std::invalid_argument(refusal);
  return results;
}

}  // namespace kiteopt::detail
