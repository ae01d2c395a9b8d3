// Messages between the processes that mpirun has started.
#pragma once

#include <cstddef>
#include <memory>

#include "core/word_buffer.hpp"

namespace kiteopt::detail::coordinator {

class Mpi {
 public:
  // Null unless mpirun has started this process among others. Only then is the library loaded.
  // Throws std::invalid_argument if it is missing, or allows no threads beside the caller's.
  static std::unique_ptr<Mpi> join();

  Mpi() = default;
  Mpi(const Mpi&) = delete;
  Mpi& operator=(const Mpi&) = delete;
  // Waits for all ranks to leave.
  virtual ~Mpi() = default;

  // A failure of either ends all ranks, as MPI does by default.
  virtual void send(std::size_t to, const WordBuffer& words) = 0;
  virtual WordBuffer receive(std::size_t from) = 0;

  std::size_t rank = 0;
  std::size_t size = 1;
  // The ranks on this machine.
  std::size_t neighbours = 1;
};

}  // namespace kiteopt::detail::coordinator
