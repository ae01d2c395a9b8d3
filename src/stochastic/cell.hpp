// A box of the stochastic search, with what is known of it; its sample points and its halves.
#pragma once

#include <array>
#include <random>
#include <vector>

#include "evaluator.hpp"

namespace kiteopt::detail::stochastic {

struct Cell : Region {
  std::vector<Point> stationary;
  // Other points where the value is known.
  std::vector<Point> visited;
  // It lies in a face of a cell that is in the garbage already.
  bool is_face = false;
  // The number of bisections that made it.
  int depth = 0;

  [[nodiscard]] double least_value() const;
  // Keeps only the best visited point, and not its gradient.
  void forget_samples();
};

// The same numbers with every standard library.
Vector random_point(const Region& region, std::mt19937_64& random);

// The centre; then the centre plus and minus a third of each side; then random points.
std::vector<Vector> sample_points(const Region& region, int count, std::mt19937_64& random);

// The estimate (8) of the paper, from defined samples and the greatest norm of a gradient.
double estimate_lower_bound(const Evaluator& evaluator, const std::vector<Point>& samples,
                            double steepest);

// Between the two best stationary points, if there are two; else across the longest side.
std::array<Cell, 2> subdivide(const Evaluator& evaluator, const Cell& cell);

// For a restart: as above, but a single stationary point is cut off from the side with most room.
std::array<Cell, 2> split(const Evaluator& evaluator, const Cell& cell);

// The part of a cell from `lower` to `upper` in one variable.
Cell slice(const Cell& cell, Index i, double lower, double upper);

}  // namespace kiteopt::detail::stochastic
