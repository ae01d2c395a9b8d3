// Times the contenders of one problem against each other, and against other solvers.
#pragma once

#include <optional>

#include "bench/contenders.hpp"
#include "bench/figures.hpp"

namespace kiteopt::detail::bench {

struct Libraries {
  Library specialized;
  // With it, the figures have their details.
  std::optional<Library> instrumented;
};

// All but the name and the peers. `options` gives the parameters and the time limit.
Figures measure(const Problem& problem, const Libraries& libraries, const Options& options);

double cycles_per_second();

// Runs each other solver's command with the path in place of {}, or at its end. It must print one
// JSON object with "status", "minimum" and "stats": {"boxes", "seconds"}. `ours` encloses the
// minimum.
std::vector<PeerSolve> run_peers(const std::vector<std::string>& commands, const std::string& path,
                                 Interval ours, double time_limit);

}  // namespace kiteopt::detail::bench
