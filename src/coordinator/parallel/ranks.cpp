#include "coordinator/parallel/ranks.hpp"

#include <new>
#include <stdexcept>

#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// The last word of an answer. An empty order is the dismissal.
enum Outcome : std::uint8_t { failed, answered };

thread_local Ranks* joined = nullptr;

}  // namespace

Ranks* Ranks::current() { return joined; }

int Ranks::run(const std::function<int()>& program) {
  std::unique_ptr<Mpi> mpi = Mpi::join();
  if (!mpi) return program();
  Ranks ranks(std::move(mpi));
  joined = &ranks;
  const ScopeExit leave([&ranks] {
    if (ranks.is_first()) ranks.dismiss();
    joined = nullptr;
  });
  if (ranks.is_first()) return program();
  try {
    program();
    ranks.fail("kiteopt: it has not begun to solve");
  } catch (const std::bad_alloc&) {
    ranks.fail("kiteopt: out of memory");
  } catch (const std::exception& error) {
    ranks.fail(error.what());
  }
  return 0;
}

void Ranks::order(std::size_t rank, const WordBuffer& words) {
  // An exception has cut the last exchange short. Boxes may be lost with it, so nothing may go on.
  if (owes_[rank]) throw std::logic_error("kiteopt: an order to a rank that has yet to answer");
  mpi_->send(rank, words);
  owes_[rank] = true;
}

WordBuffer Ranks::answer_of(std::size_t rank) {
  WordBuffer words = mpi_->receive(rank);
  owes_[rank] = false;
  const std::uint64_t outcome = words.back();
  words.pop_back();
  if (outcome == answered) return words;
  throw std::runtime_error(std::string(words.begin(), words.end()) + " (on rank " +
                           std::to_string(rank) + ")");
}

void Ranks::dismiss() {
  for (std::size_t rank = 1; rank < size(); ++rank) {
    if (owes_[rank]) mpi_->receive(rank);
    mpi_->send(rank, {});
  }
}

void Ranks::serve(const std::function<WordBuffer(WordReader&)>& answer) {
  while (!dismissed_) {
    const WordBuffer order = mpi_->receive(0);
    dismissed_ = order.empty();
    if (dismissed_) return;
    owes_[0] = true;
    WordReader in(order);
    WordBuffer words = answer(in);
    words.push_back(answered);
    mpi_->send(0, words);
    owes_[0] = false;
  }
}

// Gives this as the answer to each order that is left.
void Ranks::fail(const std::string& why) {
  WordBuffer words;
  words.assign(why.begin(), why.end());
  words.push_back(failed);
  if (owes_[0]) mpi_->send(0, words);
  while (!dismissed_ && !mpi_->receive(0).empty()) mpi_->send(0, words);
}

}  // namespace kiteopt::detail::coordinator
