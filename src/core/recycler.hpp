// Where a Solver keeps its memory between two solves: the blocks of interval/recycling.hpp, and the
// standard vectors that a Result is made of.
#pragma once

#include <array>
#include <tuple>
#include <vector>

#include "kiteopt/interval/recycling.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail {

class Recycler {
 public:
  Recycler() = default;
  Recycler(const Recycler&) = delete;
  Recycler& operator=(const Recycler&) = delete;
  ~Recycler();

  // That of the solve which this thread is in, or null.
  static inline thread_local Recycler* current = nullptr;

  // The free blocks of each size, each of which begins with the address of the next.
  std::array<void*, 72> blocks{};
  // How many of each size are in use. It takes back no more, as those that other threads have
  // allocated would pile up.
  std::array<std::size_t, 72> lent{};

  template <class T>
  using Spares = std::vector<std::vector<T>>;
  std::tuple<Spares<double>, Spares<Interval>, Spares<Minimizer>, Spares<StepStats>> vectors;
};

// An empty vector, which may have room already.
template <class T>
std::vector<T> spare_vector() {
  if (Recycler::current == nullptr) return {};
  auto& spares = std::get<Recycler::Spares<T>>(Recycler::current->vectors);
  if (spares.empty()) return {};
  std::vector<T> spare = std::move(spares.back());
  spares.pop_back();
  return spare;
}

template <class Items>
auto copy_of(const Items& items) {
  auto copy = spare_vector<typename Items::value_type>();
  copy.assign(items.begin(), items.end());
  return copy;
}

// Empties a vector, and keeps its room for `spare_vector`.
template <class T>
void recycle(std::vector<T>& items) {
  // Vectors from elsewhere come here too, and must not pile up over many solves.
  constexpr std::size_t most_spares = 1024;
  if constexpr (std::is_same_v<T, Minimizer>) {
    for (Minimizer& each : items) recycle(each.box);
  }
  items.clear();
  if (Recycler::current == nullptr || items.capacity() == 0) return;
  auto& spares = std::get<Recycler::Spares<T>>(Recycler::current->vectors);
  if (spares.size() < most_spares) spares.push_back(std::move(items));
}

}  // namespace kiteopt::detail
