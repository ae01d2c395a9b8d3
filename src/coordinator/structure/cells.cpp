#include "coordinator/structure/cells.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::detail::coordinator {

Cell make_cell(Interval side, double centre) {
  return {.side = side,
          .centre = centre,
          .left = centre - side.lower(),
          .right = side.upper() - centre,
          .useful = side};
}

namespace {

// Off the middle, where minimizers of symmetric problems lie.
double point_of(Interval side, double share) {
  return std::min(side.lower() + share * (side.upper() - side.lower()), side.upper());
}

Cell centred_cell(Interval side) { return make_cell(side, point_of(side, 0.5)); }

std::vector<Cell> first_cells(const Side& side) {
  const Interval outer = side.outer;
  const Interval inner = side.inner;
  if (inner.lower() >= inner.upper()) {
    Cell only = centred_cell(outer);
    only.lowest = only.highest = true;
    return {only};
  }
  std::vector<Cell> cells{make_cell({outer.lower(), inner.lower()}, inner.lower()),
                          centred_cell(inner),
                          make_cell({inner.upper(), outer.upper()}, inner.upper())};
  cells.front().lowest = cells.back().highest = true;
  return cells;
}

void read_result(const Forest& forest, Bag& bag, std::size_t t, const Interval* result) {
  const double level = result[0].lower();
  Tuple& tuple = bag.tuples[t];
  tuple.negated_bound = -result[1].lower();
  tuple.negated_at_centre = -result[2].lower();
  tuple.sample = result[0].upper() >= regularity::defined ? result[2].upper() : infinity;
  if (level == regularity::nowhere) tuple.drop();

  bool rough = level < regularity::lipschitz;
  double centred = tuple.negated_at_centre;
  Range* const derivatives = &bag.derivatives[t * bag.width()];
  for (std::size_t i = 0; i < bag.width(); ++i) {
    derivatives[i] = broadcast<double>(result[3 + i]);
    rough = rough || !(magnitude(derivatives[i]) <= most_moderate);
    centred += forest.cell(bag, t, i).descent(derivatives[i]);
  }
  if (rough) {
    tuple.negated_at_centre = infinity;
    std::fill_n(derivatives, bag.width(), entire<double>());
  } else {
    tuple.negated_bound = std::min(tuple.negated_bound, centred);
  }
}

void evaluate(const Forest& forest, Bag& bag, std::span<const Index> tuples) {
  const std::size_t n = bag.width();
  std::vector<Interval> sides(tuples.size() * n);
  std::vector<double> centres(tuples.size() * n);
  std::vector<Interval> results(tuples.size() * (n + 3));
  for (std::size_t k = 0; k < tuples.size(); ++k) {
    for (std::size_t i = 0; i < n; ++i) {
      sides[k * n + i] = forest.cell(bag, tuples[k], i).side;
      centres[k * n + i] = forest.cell(bag, tuples[k], i).centre;
    }
  }
  bag.kernel({bag.constants, tuples.size(), sides.data(), centres.data(), results.data()});
  for (std::size_t k = 0; k < tuples.size(); ++k)
    read_result(forest, bag, tuples[k], &results[k * (n + 3)]);
}

// What takes the place of a cell.
struct Successors {
  Index first = 0;
  Index count = 0;
  bool changed = false;
};

std::vector<Successors> split_cells(std::vector<Cell>& cells) {
  std::vector<Cell> next;
  std::vector<Successors> successors;
  for (const Cell& cell : cells) {
    const auto first = static_cast<Index>(next.size());
    const Interval useful = cell.useful;
    if (useful.lower() > useful.upper()) {
      // No tuple is left that holds it.
    } else if (!cell.to_split) {
      next.push_back(cell);
    } else if (const double at = point_of(useful, 0.484375); at < useful.upper()) {
      next.push_back(centred_cell({useful.lower(), at}));
      next.push_back(centred_cell({at, useful.upper()}));
    } else {
      next.push_back(centred_cell(useful));
    }
    successors.push_back({first, static_cast<Index>(next.size()) - first, cell.to_split});
  }
  cells = std::move(next);
  return successors;
}

// Adds a tuple for each choice of successors, and notes those that need evaluating.
void add_tuples(Bag& bag, std::span<const Successors> successors, const Tuple& tuple,
                const Range* derivatives, std::vector<Index>& fresh) {
  Index choices = 1;
  bool changed = false;
  for (const Successors& each : successors) {
    choices *= each.count;
    changed = changed || each.changed;
  }
  for (Index choice = 0; choice < choices; ++choice) {
    if (changed) fresh.push_back(static_cast<Index>(bag.tuples.size()));
    bag.tuples.push_back(tuple);
    Index rest = choice;
    for (std::size_t i = 0; i < successors.size(); ++i) {
      // No count is above 3, and constant divisors are far quicker.
      const Index count = successors[i].count;
      const Index quotient = count == 1 ? rest : (count == 2 ? rest / 2 : rest / 3);
      bag.cells.push_back(successors[i].first + rest - quotient * count);
      bag.derivatives.push_back(derivatives[i]);
      rest = quotient;
    }
  }
}

std::size_t count_refined(const Forest& forest, const Bag& bag) {
  std::size_t count = 0;
  for (std::size_t t = 0; t < bag.tuples.size(); ++t) {
    std::size_t pieces = bag.tuples[t].is_dropped() ? 0 : 1;
    for (std::size_t i = 0; i < bag.width(); ++i) pieces *= forest.cell(bag, t, i).to_split ? 2 : 1;
    count += pieces;
  }
  return count;
}

// The derivatives of a bag's term in one variable, over all of its tuples with each cell.
std::vector<Range> hulls_by_cell(const Forest& forest, const Bag& bag, std::size_t i) {
  std::vector<Range> hulls(forest.cells[bag.variables[i]].size(), {-largest, -largest});
  for (std::size_t t = 0; t < bag.tuples.size(); ++t) {
    if (!bag.tuples[t].is_dropped())
      hulls[bag.cell(t, i)] = hull(hulls[bag.cell(t, i)], bag.derivative(t, i));
  }
  return hulls;
}

// For each variable of a bag, a flag for each cell.
using Marks = std::array<std::vector<char>, most_in_bag>;

void mark_cells_of(const Forest& forest, const Bag& bag, std::size_t t, const Focus& focus,
                   Marks& marks) {
  const Tuple& tuple = bag.tuples[t];
  std::array<double, most_in_bag> score{};
  double second_order = 0;
  double most = 0;
  for (std::size_t i = 0; i < bag.width(); ++i) {
    const Cell& cell = forest.cell(bag, t, i);
    const double size = cell.left + cell.right;
    if (cell.lowest || cell.highest) continue;
    const double share = tuple.is_rough() ? size : width(bag.derivative(t, i)) * 0.5 * size;
    second_order += share;
    const bool may_split = size > focus.widths[bag.variables[i]] && cell.left > 0 && cell.right > 0;
    score[i] = may_split ? (focus.error > 0 ? share : size) : 0;
    most = std::max(most, score[i]);
  }
  // Rounding alone makes the bounds this loose.
  const double noise = tuple.is_rough() ? 0 : tuple.sample + tuple.negated_at_centre;
  const double first_order = tuple.sample + tuple.negated_bound;
  const double error =
      tuple.is_rough() || focus.error == 0 ? first_order : std::min(first_order, second_order);
  if (most == 0 || error < focus.error || error <= 2 * noise) return;
  for (std::size_t i = 0; i < bag.width(); ++i) {
    if (score[i] >= 0.4 * most) marks[i][bag.cell(t, i)] = 1;
  }
}

// The new tuples of a bag. Returns those that need evaluating.
std::vector<Index> refine(Bag& bag, const std::vector<std::vector<Successors>>& successors,
                          std::size_t count) {
  const std::size_t n = bag.width();
  const std::vector<Tuple> tuples = std::exchange(bag.tuples, {});
  const std::vector<Index> cells = std::exchange(bag.cells, {});
  const std::vector<Range> derivatives = std::exchange(bag.derivatives, {});
  bag.tuples.reserve(count);
  bag.cells.reserve(count * n);
  bag.derivatives.reserve(count * n);
  std::vector<Index> fresh;
  std::array<Successors, most_in_bag> own;
  for (std::size_t t = 0; t < tuples.size(); ++t) {
    if (tuples[t].is_dropped()) continue;
    for (std::size_t i = 0; i < n; ++i) own[i] = successors[bag.variables[i]][cells[t * n + i]];
    add_tuples(bag, std::span(own).first(n), tuples[t], &derivatives[t * n], fresh);
  }
  return fresh;
}

template <class Visit>
void for_each_bag(const Forest& forest, SolveContext& context, Visit visit) {
  context.for_each(forest.bags.size(), forest.tuples() * pass_cost / 4, [&](std::size_t b) {
    context.abandon_past_limits();
    visit(b);
  });
}

}  // namespace

void make_first_cells(Forest& forest, std::span<const Side> sides) {
  forest.cells.reserve(sides.size());
  for (const Side& side : sides) {
    check_limits_at(static_cast<int>(forest.cells.size()));
    forest.cells.push_back(first_cells(side));
  }
  const std::array<Range, most_in_bag> unknown{};
  for (Bag& bag : forest.bags) {
    // A bag takes far more than a turn of other loops does.
    if (forest.bags.size() >= checked_length / 16) check_limits();
    std::vector<Successors> all;
    all.reserve(bag.width());
    for (const std::size_t v : bag.variables)
      all.push_back({0, static_cast<Index>(forest.cells[v].size()), true});
    std::vector<Index> fresh;
    add_tuples(bag, all, {infinity, infinity, infinity, infinity}, unknown.data(), fresh);
    evaluate(forest, bag, fresh);
  }
}

void drop_monotone(Forest& forest, SolveContext& context) {
  std::vector<std::array<std::vector<Range>, most_in_bag>> hulls(forest.bags.size());
  for_each_bag(forest, context, [&](std::size_t b) {
    for (std::size_t i = 0; i < forest.bags[b].width(); ++i)
      hulls[b][i] = hulls_by_cell(forest, forest.bags[b], i);
  });
  std::vector<std::vector<Range>> sums;
  sums.reserve(forest.cells.size());
  for (const auto& cells : forest.cells) sums.emplace_back(cells.size(), Range{0, 0});
  for (std::size_t b = 0; b < forest.bags.size(); ++b) {
    for (std::size_t i = 0; i < forest.bags[b].width(); ++i) {
      std::vector<Range>& sum = sums[forest.bags[b].variables[i]];
      for (std::size_t c = 0; c < sum.size(); ++c) sum[c] = sum[c] + hulls[b][i][c];
    }
  }
  for_each_bag(forest, context, [&](std::size_t b) {
    Bag& bag = forest.bags[b];
    // The very summands of `sums`.
    const auto& own = hulls[b];
    for (std::size_t t = 0; t < bag.tuples.size(); ++t) {
      for (std::size_t i = 0; i < bag.width(); ++i) {
        const Index c = bag.cell(t, i);
        const Range all = sums[bag.variables[i]][c];
        // Field by field, so that the other bags' sum is left. A NaN drops nothing.
        const Range derivative =
            bag.derivative(t, i) +
            Range{all.negated_lower - own[i][c].negated_lower, all.upper - own[i][c].upper};
        const Cell& cell = forest.cell(bag, t, i);
        if ((derivative.negated_lower < 0 && !cell.lowest) ||
            (derivative.upper < 0 && !cell.highest))
          bag.tuples[t].drop();
      }
    }
  });
}

bool mark_cells(Forest& forest, const Focus& focus, SolveContext& context) {
  std::vector<Marks> marks(forest.bags.size());
  for_each_bag(forest, context, [&](std::size_t b) {
    const Bag& bag = forest.bags[b];
    for (std::size_t i = 0; i < bag.width(); ++i)
      marks[b][i].resize(forest.cells[bag.variables[i]].size());
    for (std::size_t t = 0; t < bag.tuples.size(); ++t) {
      const Tuple& tuple = bag.tuples[t];
      if (tuple.is_dropped() || -tuple.negated_total > focus.below) continue;
      mark_cells_of(forest, bag, t, focus, marks[b]);
    }
  });
  bool marked = false;
  for (std::size_t b = 0; b < forest.bags.size(); ++b) {
    for (std::size_t i = 0; i < forest.bags[b].width(); ++i) {
      std::vector<Cell>& cells = forest.cells[forest.bags[b].variables[i]];
      for (std::size_t c = 0; c < cells.size(); ++c) {
        if (marks[b][i][c] != 0) marked = cells[c].to_split = true;
      }
    }
  }
  return marked;
}

std::vector<std::size_t> count_refined(const Forest& forest, SolveContext& context) {
  std::vector<std::size_t> counts(forest.bags.size());
  for_each_bag(forest, context,
               [&](std::size_t b) { counts[b] = count_refined(forest, forest.bags[b]); });
  return counts;
}

Selection refine(Forest& forest, std::span<const std::size_t> counts, SolveContext& context) {
  std::vector<std::vector<Successors>> successors;
  successors.reserve(forest.cells.size());
  for (std::vector<Cell>& cells : forest.cells) {
    context.abandon_past_limits();
    successors.push_back(split_cells(cells));
  }
  Selection fresh(forest.bags.size());
  for_each_bag(forest, context,
               [&](std::size_t b) { fresh[b] = refine(forest.bags[b], successors, counts[b]); });
  return fresh;
}

std::size_t evaluate(Forest& forest, const Selection& fresh, SolveContext& context) {
  constexpr std::size_t longest = 512;
  std::vector<std::pair<Bag*, std::span<const Index>>> chunks;
  std::int64_t cost = 0;
  for (std::size_t b = 0; b < fresh.size(); ++b) {
    const std::span<const Index> all = fresh[b];
    for (std::size_t first = 0; first < all.size(); first += longest)
      chunks.emplace_back(&forest.bags[b],
                          all.subspan(first, std::min(longest, all.size() - first)));
    cost += std::ssize(all) * (pass_cost + forest.bags[b].cost);
  }
  std::atomic<std::size_t> evaluated = 0;
  context.for_each_allowed(chunks.size(), cost, [&](std::size_t k) {
    evaluate(forest, *chunks[k].first, chunks[k].second);
    evaluated += chunks[k].second.size();
  });
  return evaluated;
}

}  // namespace kiteopt::detail::coordinator
