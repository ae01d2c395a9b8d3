// Gives up and takes back Python's global interpreter lock, also in a daemon thread at exit.
//
// While the interpreter shuts down, it ends each other thread that asks for the lock, with
// pthread_exit. That unwinds the stack as an exception does, and aborts the process at the first
// destructor or `catch (...)` of the solver that it meets. So such a thread is put to sleep at the
// point where it asks, and ends with the process.
#pragma once

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::python {

// For a call of Python's C interface that may wait for the lock, as all that run Python code may.
template <class Call>
decltype(auto) sleeping_at_exit(Call call) {
  try {
    return call();
  } catch (const abi::__forced_unwind&) {
    for (;;) pause();
  }
}

// While it lives, other threads run Python.
class GilReleased {
 public:
  GilReleased() = default;
  GilReleased(const GilReleased&) = delete;
  GilReleased& operator=(const GilReleased&) = delete;
  ~GilReleased() { take_back(); }

  // Runs `work` with the lock.
  template <class Work>
  decltype(auto) holding(Work work) const {
    take_back();
    const ScopeExit release([] { PyEval_SaveThread(); });
    return work();
  }

 private:
  void take_back() const {
    sleeping_at_exit([this] { PyEval_RestoreThread(state_); });
  }

  PyThreadState* state_ = PyEval_SaveThread();
};

}  // namespace kiteopt::detail::python
