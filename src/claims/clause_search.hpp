// Decides one clause of a claim, by minimizing its margin over the setting.
#pragma once

#include "claims/claim.hpp"
#include "claims/clauses.hpp"
#include "core/limits.hpp"

namespace kiteopt::detail::claims {

// What all searches for one claim share.
struct Inquiry {
  // The searches add nodes to its graph.
  Claim& claim;
  const Options& options;
  Limits& limits;
  std::uint64_t searches = 0;
  std::uint64_t boxes = 0;

  // The options' parameters, threads and limits take the place of those in `wishes`.
  Result solve(Model model, Options wishes);
};

// The first search stops at the usual gap. The thorough one aims at no gap at all, and unless the
// caller has set a limit it ends after a number of boxes.
enum class Effort : std::uint8_t { usual, thorough };

struct Finding {
  Truth truth = Truth::undecided;
  // If it is proved: whether it may hold with equality somewhere.
  bool is_tight = false;
  Reason limit = Reason::none;
  Place place{};
  Interval margin = Interval::empty();
};

// It speaks of the points of the setting where all the comparisons are defined.
Finding decide(Inquiry& inquiry, const Clause& clause, Effort effort);

}  // namespace kiteopt::detail::claims
