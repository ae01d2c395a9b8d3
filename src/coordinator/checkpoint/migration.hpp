// Reads checkpoints of format 1, whose keys could not tell all problems apart.
#pragma once

#include <optional>

#include "coordinator/checkpoint/checkpoint.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Nothing if `stored` is not what format 1 has for this problem, whose key is `key` today.
std::optional<Checkpoint::Renaming> migrate_format_1(const PreparedModel& prepared,
                                                     const SearchInput& input, std::uint64_t stored,
                                                     std::uint64_t key);

}  // namespace kiteopt::detail::coordinator
