// Nothing here is part of the proof. Lengths are measured in the units of the program's columns.
#include <algorithm>
#include <cmath>

#include "core/sorting.hpp"
#include "relax/mip/cuts.hpp"

namespace kiteopt::detail::relax {
namespace {

// A sum without a column of its own counts by its terms.
std::vector<algebra::SparseEntry> normal_of(LiftedProgram& program, const Cut& cut) {
  const Lifted& lifted = program.lifted();
  algebra::LinearSystem& system = program.system();
  std::vector<algebra::SparseEntry> normal;
  for (const auto& [k, factor] : cut.terms) {
    if (system.unit(k) > 0) normal.push_back({k, midpoint(factor) * system.unit(k)});
    if (lifted[k].has_column) continue;
    for (const auto& [part, share] : lifted[k].sum.terms)
      normal.push_back({part, midpoint(factor * share) * system.unit(part)});
  }
  return normal;
}

}  // namespace

int add_best_cuts(LiftedProgram& program, std::vector<Cut> cuts, int most) {
  const Lifted& lifted = program.lifted();
  algebra::LinearSystem& system = program.system();
  struct Candidate {
    Cut* cut;
    double depth;
    // Of length 1.
    std::vector<algebra::SparseEntry> normal;
  };
  std::vector<Candidate> candidates;
  for (Cut& cut : cuts) {
    std::vector<algebra::SparseEntry> normal = normal_of(program, cut);
    double squares = smallest_normal;
    for (const algebra::SparseEntry entry : normal) squares += entry.value * entry.value;
    const double length = std::sqrt(squares);
    for (algebra::SparseEntry& entry : normal) entry.value /= length;
    const double depth = cut.violation(program.point()) / length;
    if (depth > 1e-5) candidates.push_back({&cut, depth, std::move(normal)});
  }
  sort_stably(candidates, &Candidate::depth, std::greater<>());
  // The normals that were taken, by their columns.
  std::vector<std::vector<algebra::SparseEntry>> taken(lifted.size());
  std::vector<double> cosines;
  for (const Candidate& each : candidates) {
    if (std::ssize(cosines) == most) break;
    std::ranges::fill(cosines, 0.0);
    for (const auto [k, value] : each.normal) {
      for (const auto [number, other] : taken[k]) cosines[number] += value * other;
      system.work() += 50 + 3.0 * static_cast<double>(taken[k].size());
    }
    if (std::ranges::any_of(cosines, [](double cosine) { return cosine > 0.9; })) continue;
    for (const auto [k, value] : each.normal)
      taken[k].push_back({static_cast<int>(cosines.size()), value});
    cosines.push_back(0);
    program.envelopes().add_cut(std::make_shared<const Cut>(std::move(*each.cut)));
  }
  return static_cast<int>(cosines.size());
}

}  // namespace kiteopt::detail::relax
