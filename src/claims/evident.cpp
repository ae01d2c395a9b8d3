#include "claims/evident.hpp"

#include <algorithm>

#include "claims/evaluation.hpp"
#include "kiteopt/kernel/arguments.hpp"

namespace kiteopt::detail::claims {
namespace {

// A function is least on a face for each variable in which it is monotone. This holds its values
// there, or is empty.
Interval range_on_lowest_face(const NodeFunction& function, const Box& box,
                              std::span<const Interval> outer) {
  const std::vector<Interval> gradient = function.gradient(outer);
  if (gradient.empty()) return Interval::empty();
  const std::span<const ExactSide> sides = BoxAccess::exact_sides(box);
  std::vector<Interval> face(outer.begin(), outer.end());
  std::vector<Exact> exact(outer.size());
  for (std::size_t i = 0; i < outer.size(); ++i) {
    const bool rises = gradient[i].lower() >= 0;
    const Interval end = rises ? box[i].lower : box[i].upper;
    // A variable that is not monotone, or has no such end, keeps its whole range.
    if ((!rises && !(gradient[i].upper() <= 0)) || !is_bounded(end)) continue;
    face[i] = end;
    if (is_point(end)) {
      exact[i] = Exact::of(named(end, unnamed));
    } else if (!sides.empty()) {
      exact[i] = rises ? sides[i].lower : sides[i].upper;
    }
  }
  return function.enclose(face, exact);
}

Evidence evidence_of(Interval margin, Comparison comparison) {
  if (margin.is_empty() || !(margin.lower() >= 0)) return Evidence::none;
  if (margin.lower() > 0) return Evidence::with_room;
  return comparison.is_strict ? Evidence::none : Evidence::tight;
}

bool is_a_constraint(const Claim& claim, Comparison comparison) {
  return !comparison.is_strict && std::ranges::any_of(claim.conditions, [&](Condition given) {
    return given.node == comparison.node && given.kind != Op::if_integer;
  });
}

}  // namespace

Evidence evidence_for(Claim& claim, const Clause& clause, const Parameters& parameters) {
  const Box& box = claim.box;
  std::vector<Interval> outer(box.size());
  for (std::size_t i = 0; i < box.size(); ++i) outer[i] = checked_side(box, i);
  Evidence best = Evidence::none;
  for (const Comparison each : clause) {
    const NodeFunction margin(claim.model, margin_of(claim.model.graph, each), parameters);
    best = std::max({best, evidence_of(margin.enclose(outer), each),
                     evidence_of(range_on_lowest_face(margin, box, outer), each),
                     is_a_constraint(claim, each) ? Evidence::tight : Evidence::none});
    if (best == Evidence::with_room) break;
  }
  return best;
}

}  // namespace kiteopt::detail::claims
