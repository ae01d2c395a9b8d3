// The ranks of one program. The first runs the solve and gives orders, and each other rank answers
// every order exactly once. So when the first has all answers, no message is under way.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "coordinator/parallel/mpi.hpp"

namespace kiteopt::detail::coordinator {

class Ranks {
 public:
  // Runs a solver program, which may solve once, and returns its exit code. Under mpirun all ranks
  // call this, and an exception in any of them is thrown in the first.
  static int run(const std::function<int()>& program);
  // Null unless the caller is within `run`, under mpirun.
  static Ranks* current();

  [[nodiscard]] bool is_first() const { return mpi_->rank == 0; }
  [[nodiscard]] std::size_t size() const { return mpi_->size; }
  [[nodiscard]] std::size_t neighbours() const { return mpi_->neighbours; }

  // For the first rank. An order is not empty.
  void order(std::size_t rank, const WordBuffer& words);
  WordBuffer answer_of(std::size_t rank);
  // A number for a new search.
  std::uint64_t name_search() { return ++searches_; }

  // For the others: answers orders until the first rank is done.
  void serve(const std::function<WordBuffer(WordReader&)>& answer);

 private:
  explicit Ranks(std::unique_ptr<Mpi> mpi) : mpi_(std::move(mpi)), owes_(mpi_->size) {}
  void dismiss();
  void fail(const std::string& why);

  std::unique_ptr<Mpi> mpi_;
  // Who has yet to answer an order.
  std::vector<bool> owes_;
  bool dismissed_ = false;
  std::uint64_t searches_ = 0;
};

}  // namespace kiteopt::detail::coordinator
