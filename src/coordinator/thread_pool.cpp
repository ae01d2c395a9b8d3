#include "coordinator/thread_pool.hpp"

#include <sched.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "kiteopt/interval/limit_check.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::coordinator {

ThreadPool::ThreadPool(std::size_t threads) {
  threads_.reserve(threads);
  try {
    while (threads_.size() + 1 < threads)
      threads_.emplace_back([this] { with_upward_rounding([this] { help(); }); });
  } catch (const std::exception&) {  // Fewer threads will do.
  }
}

ThreadPool::~ThreadPool() {
  dismissed_ = true;
  notify(begun_);
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::for_each(std::size_t count, const Task& task) {
  task_ = &task;
  count_ = count;
  unfinished_ = count;
  unclaimed_ = count;
  notify(begun_);
  take_tasks();
  await(ended_, [this] { return unfinished_ == 0; });
  if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::help() {
  while (!dismissed_) {
    take_tasks();
    await(begun_, [this] { return unclaimed_ > 0 || dismissed_; });
  }
}

void ThreadPool::take_tasks() {
  for (std::size_t left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    try {
      if (!failed_) (*task_)(count_ - left);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    if (--unfinished_ == 0) notify(ended_);
    left = unclaimed_;
  }
}

// Most waits are shorter than it takes to sleep and wake.
template <class Condition>
void ThreadPool::await(std::condition_variable& signal, Condition holds) {
  const auto patience = std::chrono::steady_clock::now() + std::chrono::microseconds(500);
  while (std::chrono::steady_clock::now() < patience) {
    if (holds()) return;
    std::this_thread::yield();
  }
  std::unique_lock lock(mutex_);
  // The calling thread is the one that notices an interrupt, so it looks up now and then.
  while (limits_in_force != nullptr &&
         !signal.wait_for(lock, std::chrono::milliseconds(20), holds)) {
    lock.unlock();
    limits_in_force->must_stop();
    lock.lock();
  }
  signal.wait(lock, holds);
}

// With the lock, the signal cannot fall between a waiter's test and its sleep.
void ThreadPool::notify(std::condition_variable& signal) {
  const std::lock_guard lock(mutex_);
  signal.notify_all();
}

std::size_t available_cores() {
#ifdef __linux__
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
    return static_cast<std::size_t>(CPU_COUNT(&cores));
#endif
  return std::max(std::thread::hardware_concurrency(), 1U);
}

}  // namespace kiteopt::detail::coordinator
