// The cells and tuples of the tree method in a checkpoint. They say where the minimizers can be,
// and nothing of the terms, which are evaluated anew.
#pragma once

#include <span>

#include "coordinator/checkpoint/checkpoint.hpp"
#include "coordinator/structure/cells.hpp"

namespace kiteopt::detail::coordinator {

void save(const Forest& forest, const BlockSink& sink);

// How many tuples the checkpoint has for each bag.
std::vector<std::size_t> saved_counts(const Forest& forest, const Checkpoint& checkpoint,
                                      std::uint64_t key);

// Replaces all cells and tuples. Returns the tuples, which need evaluating.
Selection restore(Forest& forest, std::span<const Side> sides, std::span<const std::size_t> counts,
                  const Checkpoint& checkpoint, std::uint64_t key);

}  // namespace kiteopt::detail::coordinator
