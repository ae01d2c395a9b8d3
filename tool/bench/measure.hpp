// Times the contenders of one problem against each other.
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

}  // namespace kiteopt::detail::bench
