// Other solvers, as commands to run.
#pragma once

#include <string>
#include <vector>

#include "bench/figures.hpp"

namespace kiteopt::detail::bench {

// Runs each command with the path in place of {}, or at its end. It must print one JSON
// object with "status", "minimum" and "stats": {"boxes", "seconds"}. `ours` encloses the minimum.
std::vector<PeerSolve> run_peers(const std::vector<std::string>& commands, const std::string& path,
                                 Interval ours, double time_limit);

}  // namespace kiteopt::detail::bench
