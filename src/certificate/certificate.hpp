// Writes a proof of a result, for kiteopt-check. docs/certificates.md specifies it.
//
// The checker cannot replay the solver's steps. So a second search, which knows the optimum, proves
// it again with the checker's few rules.
#pragma once

#include <functional>

#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::certificate {

struct Task {
  const PreparedModel& prepared;
  // With the tolerances of the constraints that the result is proved for.
  const SearchInput& input;
  const Options& options;
  // The gap that the solve has aimed at.
  Tolerance gap;
  LimitCheck& limits;
  // Called after each box. It returns why the run has to end, if it has to.
  std::function<Reason()> after_box;
};

// For a complete result. Either way, no earlier certificate is left under that name.
Result::Certificate write_certificate(const Task& task, const Result& result);

}  // namespace kiteopt::detail::certificate
