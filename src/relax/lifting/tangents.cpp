// Envelopes: the tangents that cut off a solution of the linear program.
#include <algorithm>
#include <cmath>
#include <utility>

#include "kiteopt/solver/batch.hpp"
#include "relax/lifting/auxiliaries.hpp"
#include "relax/lifting/envelopes.hpp"

namespace kiteopt::detail::relax {

std::optional<Line> Envelopes::tangent_near(const Univariate& term, double side, double at) {
  const Range range = term.range;
  // A tangent at an end may be vertical.
  const double margin = 1e-4 * std::min(width(range), 1.0);
  const bool is_convex = times(side, term.curvature).lower() >= 0;
  if (lifted_.is_large && is_convex && lifted_[term.argument].integer && width(range) >= 1) {
    const double below = std::clamp(std::floor(at), range.lower(), range.upper - 1);
    if (auto chord = term.curve->chord(side, below)) return chord;
  }
  at = std::min(std::max(at, range.lower() == 0 ? margin : range.lower()), range.upper);
  return term.curve->tangent(side, range, term.curvature, at);
}

// A perspective is t times its function, and so at least t times a line below that.
Cut Envelopes::cut_of(const Univariate& term, double side, const Line& line) const {
  Cut cut{{{term.auxiliary, exactly(side)}, {term.operand, -line.slope}},
          line.offset,
          term.auxiliary,
          term.argument,
          term.range};
  if (term.scale >= 0) cut.terms.push_back({term.scale, exactly(-std::exchange(cut.least, 0))});
  return cut;
}

// Where one value of a binary z about fixes the argument, side · φ(u) − s u has a greater lower
// bound than the tangent's offset. So the offset may depend on z (Frangioni and Gentile 2006).
std::optional<Cut> Envelopes::perspective_cut(const Univariate& term, double side,
                                              std::span<const double> point) {
  if (implications == nullptr || term.scale >= 0) return std::nullopt;
  const Implication* chosen = nullptr;
  int off = 0;
  double least_share = 1 - 1e-6;
  for (const Implication& each : (*implications)[term.argument]) {
    for (const int value : {0, 1}) {
      const double share = std::abs(point[each.binary] - value);
      if (!(share > 1e-6 && share < least_share) ||
          width(each.when[value]) > 1e-5 * std::min(width(each.when[1 - value]), 1.0))
        continue;
      chosen = &each;
      off = value;
      least_share = share;
    }
  }
  if (chosen == nullptr) return std::nullopt;
  const Range rest = chosen->when[off];
  const std::optional<Line> line = tangent_near(
      term, side, midpoint(rest) + (point[term.operand] - midpoint(rest)) / least_share);
  if (!line) return std::nullopt;
  const double at_rest = (times(side, term.curve->value_on(rest)) - line->slope * rest).lower();
  if (!(at_rest > line->offset && at_rest < 1e100)) return std::nullopt;
  Cut cut = cut_of(term, side, *line);
  const Range gain = exactly(at_rest) - exactly(line->offset);
  cut.terms.push_back({chosen->binary, off == 0 ? gain : -gain});
  if (off == 0) cut.least = at_rest;
  return cut;
}

void Envelopes::separate_curve(const Univariate& term, double side, std::span<const double> point) {
  const double u = point[term.operand];
  const double w = point[term.auxiliary];
  const double t = term.scale < 0 ? 1 : std::max(point[term.scale], 1e-100);
  const std::optional<Line> line = tangent_near(term, side, u / t);
  const double violation = line ? midpoint(line->slope) * u + line->offset * t - side * w : 0;
  if (!lifted_.is_large)
    return write_line(term, side,
                      violation > 1e-10 * system_.unit(term.auxiliary) ? line : std::nullopt);
  system_.work() += 6 * traits(lifted_[term.auxiliary].op).cost + 300;
  // The simplex method would not notice less.
  const auto is_worth_it = [&](double by, Range slope) {
    return by > 4e-9 * std::max(system_.unit(term.auxiliary),
                                magnitude(slope) * system_.unit(term.operand));
  };
  std::optional<Cut> cut = perspective_cut(term, side, point);
  if (!cut ||
      !is_worth_it(cut->violation(point) - std::max(violation, 0.0), cut->terms[1].factor)) {
    if (!line || !is_worth_it(violation, line->slope)) return;
    cut = cut_of(term, side, *line);
  }
  add_cut(std::make_shared<const Cut>(std::move(*cut)));
}

bool Envelopes::separate(std::span<const double> point) {
  const int before = system_.rows();
  for (const Univariate& term : univariates_) {
    for (const double side : {1.0, -1.0}) {
      if (times(side, term.curvature).upper > 0 && lifted_[term.auxiliary].needs_rows(side))
        separate_curve(term, side, point);
    }
  }
  for (const Entropy& entropy : entropies_) write_entropy(entropy, point, true);
  return system_.rows() > before;
}

void Envelopes::add_first_tangents(std::span<const double> point) {
  for (const Univariate& term : univariates_) {
    const Interval range = lane(term.range, 0);
    for (const double side : {1.0, -1.0}) {
      if (times(side, term.curvature).lower() < 0 || !lifted_[term.auxiliary].needs_rows(side))
        continue;
      for (const double at :
           {point_by_magnitude(range, 0.5),
            point.empty() ? point_by_magnitude(range, 0.15) : point[term.argument]}) {
        if (const std::optional<Line> line = tangent_near(term, side, at))
          add_cut(std::make_shared<const Cut>(cut_of(term, side, *line)));
      }
    }
  }
}

}  // namespace kiteopt::detail::relax
