// The main loops of the papers, one box at a time, over the solver's own steps.
#pragma once

#include <cstdint>

#include "kiteopt/box.hpp"
#include "kiteopt/graph/graph.hpp"
#include "kiteopt/method.hpp"

namespace papers {

enum class Loop : std::uint8_t {
  csendes_ratz,
  ratz,
  ratz_first_gap,  // of equally wide gaps the first is taken, not that of the best direction
  vinko_ratz,
  toth,  // as the last, but a box is also done when F is narrow on it
};

struct Figures {
  double function = 0;
  double gradient = 0;
  double hessian = 0;
  double list = 0;
  // Processor time.
  double seconds = 0;
};

struct Outcome {
  Figures figures;
  // False if the run was given up, at one of the limits below.
  bool finished = false;
  kiteopt::Interval minimum;
};

inline constexpr std::uint64_t most_evaluations = 10'000'000;
inline constexpr std::size_t most_sides = 4'000'000;

// A short run is repeated until it has taken `least_seconds`, and its time is the mean.
Outcome run(Loop loop, const kiteopt::detail::Model& model, const kiteopt::Box& box,
            const kiteopt::Method& method, double tolerance, double least_seconds);

}  // namespace papers
