// The rows that the step `sum` adds up, and its conclusion `linear`.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "algebra/terms.hpp"
#include "certificate/region.hpp"

namespace kiteopt::detail::certificate {

// A linear relation among a node and its operands that holds in a region.
struct Relation {
  enum class Kind : std::uint8_t { range, tangent, chord };

  Kind kind;
  int node;
  // The point of a tangent, with an entry for each operand, or the two ends of a chord.
  std::array<double, 3> places{};
  // The node, plus Σ factors[i] · operand i, is in `total`.
  std::array<Range, 3> factors{};
  Range total{};
};

inline Relation range_row(const Region& region, int k) {
  return {.kind = Relation::Kind::range, .node = k, .total = region[k]};
}
std::optional<Relation> tangent_row(const Statement& statement, const Region& region, int k,
                                    std::array<double, 3> point);
// Over the range of the one operand that varies.
std::optional<Relation> chord_row(const Statement& statement, const Region& region, int k);

struct WeightedRow {
  Relation row;
  double weight;
};
using Sum = std::vector<WeightedRow>;

// Sets the coefficient of each node in the sum, and returns the range that the sum is in.
Range add_up(const Statement& statement, const Sum& sum, std::vector<Range>& coefficients);

void conclude_linear(const Statement& statement, const Sum& sum, Region& region);

}  // namespace kiteopt::detail::certificate
