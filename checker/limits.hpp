// What the checker refuses for its size. The length of the file has no limit.
#pragma once

#include <cstddef>

namespace checker {

// In bytes. The exact decimal of a double has up to 767 digits.
inline constexpr std::size_t longest_word = 2000;
// Variables, constants and operations together. There may be as many constraints.
inline constexpr int most_nodes = 1'000'000;
inline constexpr int most_exponent = 1 << 30;
// The boxes that wait for their proofs.
inline constexpr std::size_t most_open_boxes = 100'000;
// The equations that the `point` step solves.
inline constexpr int most_equations = 1000;
// In memory at one time, at about 130 bytes each. Each waiting box has one for each node.
inline constexpr std::size_t most_intervals = 10'000'000;

}  // namespace checker
