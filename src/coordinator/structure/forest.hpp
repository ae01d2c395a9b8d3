// A sum of terms on a tree, over cells: the data that the steps of the tree method share.
//
// Each variable's range is divided into cells, and each bag lists the tuples of cells that it has
// not ruled out. The invariant: for every global minimizer there is a cell in each variable that
// holds it, such that every bag lists its tuple of these cells.
//
// Lower bounds are stored negated, so that their sums round the safe way under upward rounding.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "kiteopt/graph/elimination.hpp"
#include "kiteopt/kernel/terms.hpp"

namespace kiteopt::detail::coordinator {

using Range = Intervals<double>;
using Index = std::uint32_t;
inline constexpr auto most_in_bag = static_cast<std::size_t>(largest_bag);

// The two faces of the search box are cells of their own, so a minimizer in any other cell is
// stationary in that variable.
struct Cell {
  Interval side;
  double centre = 0;
  // From the centre to the ends, rounded up.
  double left = 0;
  double right = 0;
  bool lowest = false;
  bool highest = false;
  bool to_split = false;
  // The part of the side that can hold a minimizer.
  Interval useful;

  // How far slope · (x − centre) can fall, for a finite slope.
  [[nodiscard]] double descent(Range slope) const {
    return larger(slope.upper * left, slope.negated_lower * right);
  }
};

// Negated lower bounds of a bag's term on one tuple of cells.
struct Tuple {
  double negated_bound;
  // At the centre. Infinite unless the term is Lipschitz here, with finite derivatives.
  double negated_at_centre;
  // About the value at the centre. Infinite where there is none.
  double sample;
  // Of all of f, over the points that lie in this tuple.
  double negated_total;

  [[nodiscard]] bool is_rough() const { return negated_at_centre == infinity; }
  [[nodiscard]] bool is_dropped() const { return negated_total == -infinity; }
  void drop() { negated_total = -infinity; }
};

struct Bag {
  std::vector<std::size_t> variables;
  std::vector<std::size_t> children;
  // Where the variables after the first stand in the parent.
  std::vector<std::size_t> in_parent;
  std::function<void(const TermBatch&)> kernel;
  std::vector<Interval> constants;
  // About how many vector instructions one tuple takes.
  std::int64_t cost = 0;

  std::vector<Tuple> tuples;
  // For each tuple, one entry for each variable.
  std::vector<Index> cells;
  std::vector<Range> derivatives;

  [[nodiscard]] std::size_t width() const { return variables.size(); }
  [[nodiscard]] Index cell(std::size_t tuple, std::size_t i) const {
    return cells[tuple * variables.size() + i];
  }
  [[nodiscard]] Range derivative(std::size_t tuple, std::size_t i) const {
    return derivatives[tuple * variables.size() + i];
  }
};

struct Forest {
  // For each variable, from left to right.
  std::vector<std::vector<Cell>> cells;
  // Children come before their parent, and the last bag is the root.
  std::vector<Bag> bags;

  [[nodiscard]] const Cell& cell(const Bag& bag, std::size_t tuple, std::size_t i) const {
    return cells[bag.variables[i]][bag.cell(tuple, i)];
  }
  Cell& cell(const Bag& bag, std::size_t tuple, std::size_t i) {
    return cells[bag.variables[i]][bag.cell(tuple, i)];
  }

  [[nodiscard]] std::int64_t tuples() const {
    std::int64_t count = 0;
    for (const Bag& bag : bags) count += std::ssize(bag.tuples);
    return count;
  }
};

// In vector instructions: what one pass takes for each tuple.
inline constexpr std::int64_t pass_cost = 100;

}  // namespace kiteopt::detail::coordinator
