#include <algorithm>
#include <cmath>

#include "core/sorting.hpp"
#include "relax/lifting/auxiliaries.hpp"
#include "relax/mip/cuts.hpp"
#include "relax/mip/probing.hpp"

namespace kiteopt::detail::relax {
namespace {

// A literal is twice a binary variable, plus the value that makes it true.
class ConflictGraph {
 public:
  ConflictGraph(LiftedProgram& program, const Implications& implications) {
    const Lifted& lifted = program.lifted();
    const auto is_open = [&](int k) {
      return is_binary(lifted, k, program.propagation().range(k));
    };
    std::vector<std::pair<int, int>> conflicts;
    for (int i = 0; i < lifted.variables; ++i) {
      for (const Implication& each :
           is_open(i) ? implications[i] : std::span<const Implication>()) {
        for (const int value : {0, 1}) {
          const Range implied = each.when[value];
          if (width(implied) != 0 || !is_open(each.binary)) continue;
          const int excluded = 2 * i + (implied.upper == 0 ? 1 : 0);
          conflicts.emplace_back(2 * each.binary + value, excluded);
          conflicts.emplace_back(excluded, 2 * each.binary + value);
        }
      }
    }
    neighbours.assign(2 * lifted.variables, [&](auto visit) {
      for (const auto& [from, to] : conflicts) visit(from, to);
    });
    program.system().work() += 40.0 * implications.total();
  }

  // A literal may be in a list twice.
  algebra::Lines<int> neighbours;
};

Cut clique_cut(std::span<const int> literals) {
  Cut cut{{}, -1};
  for (const int literal : literals) {
    cut.terms.push_back({literal / 2, literal % 2 == 1 ? -unity : unity});
    cut.least += literal % 2 == 1 ? 0 : 1;
  }
  return cut;
}

}  // namespace

void separate_implied_bounds(LiftedProgram& program, const Implications& implications,
                             std::vector<Cut>& cuts) {
  const std::span<const double> point = program.point();
  for (int k = 0; k < implications.size(); ++k) {
    const Range range = program.propagation().range(k);
    for (const double side : {1.0, -1.0}) {
      // With side · auxiliary ≥ bound[z] for both values of z.
      double deepest = 1e-4 * std::min(width(range), 1 + std::abs(point[k]));
      std::optional<Cut> best;
      for (const Implication& each : implications[k]) {
        const double at_zero = times(side, intersect(each.when[0], range)).lower();
        const double at_one = times(side, intersect(each.when[1], range)).lower();
        const double depth = at_zero + (at_one - at_zero) * point[each.binary] - side * point[k];
        if (!(depth > deepest && std::abs(at_zero) + std::abs(at_one) < 1e9)) continue;
        deepest = depth;
        best = {{{k, exactly(side)}, {each.binary, exactly(at_zero) - exactly(at_one)}}, at_zero};
      }
      if (best) cuts.push_back(std::move(*best));
    }
  }
  program.system().work() += 60.0 * implications.total();
}

// Each fractional literal begins a clique, which grows greedily by the greatest values.
void separate_cliques(LiftedProgram& program, const Implications& implications,
                      std::vector<Cut>& cuts) {
  const ConflictGraph graph(program, implications);
  const std::span<const double> point = program.point();
  const auto value_of = [&](int literal) {
    return literal % 2 == 1 ? point[literal / 2] : 1 - point[literal / 2];
  };
  double& work = program.system().work();
  const double end = work + 4e7;
  // For each literal, how many of the clique's first members it excludes.
  std::vector<int> excluded(graph.neighbours.size());
  std::vector<char> is_covered(graph.neighbours.size());
  for (int seed = 0; seed < graph.neighbours.size() && work < end; ++seed) {
    if (!(value_of(seed) > 0.01 && value_of(seed) < 0.99) || is_covered[seed] != 0) continue;
    std::vector<int> candidates(graph.neighbours[seed].begin(), graph.neighbours[seed].end());
    sort_stably(candidates, value_of, std::greater<>());
    for (const int literal : candidates) excluded[literal] = 1;
    std::vector<int> clique{seed};
    double sum = value_of(seed);
    for (const int literal : candidates) {
      const int size = static_cast<int>(clique.size());
      if (excluded[literal] != size || (value_of(literal) < 1e-6 && sum < 1.01)) continue;
      clique.push_back(literal);
      sum += value_of(literal);
      for (const int other : graph.neighbours[literal])
        excluded[other] += excluded[other] == size ? 1 : 0;
      work += 5.0 * static_cast<double>(graph.neighbours[literal].size());
    }
    for (const int literal : candidates) excluded[literal] = 0;
    work += 100.0 * static_cast<double>(candidates.size());
    if (sum < 1.01) continue;
    for (const int literal : clique) is_covered[literal] = 1;
    cuts.push_back(clique_cut(clique));
  }
}

}  // namespace kiteopt::detail::relax
