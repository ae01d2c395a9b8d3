// Makes, splits and removes the cells and tuples of a forest.
// What it does is the same with any number of threads.
#pragma once

#include <span>

#include "coordinator/solve_context.hpp"
#include "coordinator/structure/forest.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::coordinator {

// Derivatives and sides up to this size cannot overflow in a product.
inline constexpr double most_moderate = 0x1p400;

Cell make_cell(Interval side, double centre);

// Gives each variable its faces and one cell between them, and each bag all tuples.
void make_first_cells(Forest& forest, std::span<const Side> sides);

// The monotonicity test: drops each tuple on which f surely rises or falls in some variable, unless
// the cell is the face of the search box towards which f falls.
void drop_monotone(Forest& forest, SolveContext& context);

// Marks the cells that make the bounds of these tuples loose.
struct Focus {
  // Only tuples whose total lower bound is at most this.
  double below;
  // A tuple whose own bound is tighter than this is left alone.
  double error;
  // For each variable: no cell of this width or less.
  std::span<const double> widths;
};
bool mark_cells(Forest& forest, const Focus& focus, SolveContext& context);

// How many tuples `refine` would give each bag.
std::vector<std::size_t> count_refined(const Forest& forest, SolveContext& context);

// Some tuples of each bag.
using Selection = std::vector<std::vector<Index>>;

// Removes what was dropped, and halves the marked cells. Returns the tuples that need evaluating.
Selection refine(Forest& forest, std::span<const std::size_t> counts, SolveContext& context);

// Returns how many it has evaluated. If the run has to end, the forest can only be saved.
std::size_t evaluate(Forest& forest, const Selection& fresh, SolveContext& context);

// The sides of a few boxes, one box after the other, that hold every global minimizer.
std::vector<Interval> cover(const Forest& forest, const SolveContext& context);
// How many times the cells that are left have been halved in all, for an average variable.
double halvings(const Forest& forest, std::span<const double> first_widths);

}  // namespace kiteopt::detail::coordinator
