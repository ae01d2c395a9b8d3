// What the reports and the coordinator both read from a result.
#pragma once

#include "kiteopt/result.hpp"

namespace kiteopt::detail {

// Whether it has constraints, and lacks a feasible point or the one that would close its gap.
inline bool may_need_a_tolerance(const Result& result) {
  return result.reason == Reason::feasibility ||
         (!result.constraints.empty() && result.best_point.empty());
}

}  // namespace kiteopt::detail
