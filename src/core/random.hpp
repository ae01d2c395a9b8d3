// Random numbers for heuristics. They are the same on every platform, so that runs repeat.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace kiteopt::detail {

class RandomNumbers {
 public:
  explicit RandomNumbers(std::uint64_t seed = 1) : state_(seed) {}

  // From 0 up to 1, by the leading bits of Knuth's linear congruential generator.
  double uniform() {
    state_ = state_ * 6'364'136'223'846'793'005U + 1'442'695'040'888'963'407U;
    return static_cast<double>(state_ >> 24U) * 0x1p-40;
  }
  // From 0 to count − 1.
  int below(std::size_t count) {
    uniform();
    return static_cast<int>((state_ >> 32U) * count >> 32U);
  }
  template <class T>
  void shuffle(std::vector<T>& items) {
    for (std::size_t k = items.size(); k > 1; --k) std::swap(items[k - 1], items[below(k)]);
  }

 private:
  std::uint64_t state_;
};

}  // namespace kiteopt::detail
