// Threads that help the calling thread through a list of tasks.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace kiteopt::detail::coordinator {

// The most that a caller may ask for.
inline constexpr int most_threads = 4096;

class ThreadPool {
 public:
  using Task = std::function<void(std::size_t)>;

  // The calling thread counts as one. If the system refuses a thread, the others do its tasks.
  explicit ThreadPool(std::size_t threads);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // Runs task(0) to task(count − 1), each once and under upward rounding, and returns when all have
  // ended. After an exception no more are begun, and it is thrown here.
  void for_each(std::size_t count, const Task& task);

 private:
  void help();
  void take_tasks();
  template <class Condition>
  void await(std::condition_variable& signal, Condition holds);
  void notify(std::condition_variable& signal);

  // A thread reads these only while it holds a task, and then they do not change.
  const Task* task_ = nullptr;
  std::size_t count_ = 0;

  std::atomic<std::size_t> unclaimed_ = 0;
  std::atomic<std::size_t> unfinished_ = 0;
  std::atomic<bool> dismissed_ = false;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable begun_;
  std::condition_variable ended_;
  std::vector<std::thread> threads_;
};

// The cores that this process may run on.
std::size_t available_cores();

}  // namespace kiteopt::detail::coordinator
