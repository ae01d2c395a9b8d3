// The keys under which a checkpoint holds each search.
#pragma once

#include <cstdint>
#include <span>

#include "coordinator/checkpoint/fingerprint.hpp"
#include "kiteopt/graph/structure.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Tells a problem from any other: its objective, its direction, its parameters, its box and its
// data.
std::uint64_t key_of(std::uint64_t fingerprint, bool maximize, std::span<const Side> sides,
                     std::span<const Interval> parameters);
std::uint64_t key_of(std::uint64_t fingerprint, const PreparedModel& prepared,
                     const SearchInput& input);

// The key of a part has its place in it, so that parts that are alike keep their work apart.
inline std::uint64_t key_of_part(std::uint64_t whole, int first_variable, std::uint64_t problem) {
  return mixed(mixed(mixed(0, whole), static_cast<std::uint64_t>(first_variable)), problem);
}

// From the key of the search, and the variables of each bag.
std::uint64_t key_of_cells(const Structure& tree, std::uint64_t search);

}  // namespace kiteopt::detail::coordinator
