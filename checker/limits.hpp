// How the checker refuses, and what it refuses for its size. A file's length has no limit.
#pragma once

#include <stdexcept>

namespace checker {

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw std::runtime_error(otherwise);
}

inline constexpr std::size_t longest_word = 2000;
// Variables, constants and operations together. There may be as many constraints.
inline constexpr int most_nodes = 1'000'000;
inline constexpr int most_exponent = 1 << 30;
inline constexpr int most_equations = 1000;
inline constexpr std::size_t most_open_boxes = 100'000;
// In memory at one time, at about 130 bytes each. An open box has one for each node.
inline constexpr std::size_t most_intervals = 10'000'000;

}  // namespace checker
