// From the cells that are left back to boxes.

#include <algorithm>
#include <cmath>
#include <set>

#include "coordinator/structure/cells.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// No more boxes than this, and no more sides in all.
constexpr std::size_t most_boxes = 256;
constexpr std::size_t most_sides = 1U << 19U;
// Stands for all runs of a variable, where they would give too many boxes.
constexpr Index any_run = ~Index{0};

// The cells of one variable, joined where they touch.
struct Runs {
  std::vector<Interval> sides;
  std::vector<Index> of_cell;

  explicit Runs(const std::vector<Cell>& cells) {
    for (const Cell& cell : cells) {
      const Interval side = cell.useful;
      if (side.lower() > side.upper()) {
        of_cell.push_back(any_run);
        continue;
      }
      if (sides.empty() || sides.back().upper() < cell.side.lower()) sides.push_back(side);
      sides.back() = {sides.back().lower(), std::max(sides.back().upper(), side.upper())};
      of_cell.push_back(static_cast<Index>(sides.size() - 1));
    }
  }
};

using Choice = std::vector<Index>;

// Extends each choice by the runs of the bag's first variable that its tuples allow.
void extend(std::vector<Choice>& choices, const Bag& bag, const std::vector<Runs>& runs) {
  std::set<std::array<Index, most_in_bag>> allowed;
  for (std::size_t t = 0; t < bag.tuples.size(); ++t) {
    std::array<Index, most_in_bag> tuple{};
    for (std::size_t i = 0; i < bag.width(); ++i)
      tuple[i] = runs[bag.variables[i]].of_cell[bag.cell(t, i)];
    if (!bag.tuples[t].is_dropped() && std::ranges::find(tuple, any_run) == tuple.end())
      allowed.insert(tuple);
  }
  // The number of a choice, and a run that extends it.
  std::vector<std::pair<std::size_t, Index>> extensions;
  const std::size_t most = std::clamp<std::size_t>(most_sides / runs.size(), 1, most_boxes);
  for (std::size_t c = 0; c < choices.size(); ++c) {
    const Choice& choice = choices[c];
    Index last = any_run;
    for (const auto& tuple : allowed) {
      bool fits = tuple[0] != last;
      for (std::size_t i = 1; i < bag.width(); ++i) {
        fits =
            fits && (choice[bag.variables[i]] == any_run || choice[bag.variables[i]] == tuple[i]);
      }
      if (!fits) continue;
      if (extensions.size() == most) return;
      extensions.emplace_back(c, last = tuple[0]);
    }
  }
  // Most choices have one extension, and a copy for each would take quadratic time.
  std::vector<Choice> longer;
  longer.reserve(extensions.size());
  for (std::size_t k = 0; k < extensions.size(); ++k) {
    const auto [c, run] = extensions[k];
    const bool needed_again = k + 1 < extensions.size() && extensions[k + 1].first == c;
    longer.push_back(needed_again ? Choice(choices[c]) : std::move(choices[c]));
    longer.back()[bag.variables[0]] = run;
  }
  choices = std::move(longer);
}

}  // namespace

std::vector<Interval> cover(const Forest& forest, const SolveContext& context) {
  const std::vector<Runs> runs(forest.cells.begin(), forest.cells.end());
  std::vector<Choice> choices{Choice(runs.size(), any_run)};
  for (std::size_t b = forest.bags.size(); b-- > 0;) {
    context.abandon_past_limits();
    extend(choices, forest.bags[b], runs);
  }
  std::vector<Interval> sides;
  for (const Choice& choice : choices) {
    for (std::size_t v = 0; v < runs.size(); ++v) {
      const std::vector<Interval>& all = runs[v].sides;
      sides.push_back(choice[v] == any_run ? Interval(all.front().lower(), all.back().upper())
                                           : all[choice[v]]);
    }
  }
  return sides;
}

double halvings(const Forest& forest, std::span<const double> first_widths) {
  double sum = 0;
  for (std::size_t v = 0; v < forest.cells.size(); ++v) {
    double left = 0x1p-40 * first_widths[v];
    for (const Cell& cell : forest.cells[v])
      left += std::max(cell.useful.upper() - cell.useful.lower(), 0.0);
    if (left > 0) sum += std::ilogb(first_widths[v] / left);
  }
  return sum / static_cast<double>(forest.cells.size());
}

}  // namespace kiteopt::detail::coordinator
