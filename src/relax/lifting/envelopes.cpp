#include "relax/lifting/envelopes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "kiteopt/solver/batch.hpp"
#include "relax/lifting/auxiliaries.hpp"

namespace kiteopt::detail::relax {

Envelopes::Envelopes(const Lifted& lifted, Propagation& propagation, algebra::LinearSystem& system)
    : lifted_(lifted), propagation_(propagation), ranges_(propagation.ranges()), system_(system) {
  std::map<std::tuple<Op, int, double, double>, Curve*> shared;
  for (int k = 0; k < lifted.size(); ++k) {
    const Auxiliary& own = lifted[k];
    if (!own.active || own.is_sum()) continue;
    columns_.push_back(k);
    if (own.op == Op::multiply) find_entropy(k);
    if (!traits(own.op).has_second || own.op == Op::multiply) continue;
    const int other = own.op == Op::divide ? own.a : own.b;
    if (other >= 0 && !lifted[other].is_constant()) continue;
    const Range constant = other < 0 ? Range{} : lifted[other].sum.constant;
    Curve*& curve = shared[{own.op, own.exponent, constant.negated_lower, constant.upper}];
    if (curve == nullptr)
      curve = curves_.emplace_back(std::make_unique<Curve>(own, constant)).get();
    univariates_.push_back({k, own.op == Op::divide ? own.b : own.a, curve});
  }
}

void Envelopes::find_entropy(int k) {
  const Auxiliary& logarithm = lifted_[lifted_[k].b];
  if (logarithm.op != Op::log) return;
  const Auxiliary& ratio = lifted_[logarithm.a];
  if (ratio.op == Op::divide && ratio.a == lifted_[k].a)
    entropies_.push_back({k, ratio.a, ratio.b});
}

// For y > 0, x log(x / y) is convex, and at least (1 + log t) x − t y for each t > 0.
void Envelopes::write_entropy(const Entropy& entropy, std::span<const double> point,
                              bool only_if_violated) {
  const auto [k, x, y] = entropy;
  const double t = point[x] / point[y];
  if (!(ranges_[y].lower() >= 0 && t > 1e-100 && t < 1e100)) return;
  const Range slope = unity + log(exactly(t));
  system_.work() += 200;
  if (only_if_violated && !((slope.upper - 1) * point[x] - point[k] > 1e-10 * system_.unit(k)))
    return;
  require(k, {{k, unity}, {x, -slope}, {y, exactly(t)}}, 0);
}

// Adds a term to the row at hand. A sum is no column, so its terms take its place.
void Envelopes::add(int k, Range factor, Range& constant) {
  const Auxiliary& own = lifted_[k];
  if (!own.is_sum()) return system_.add(k, factor);
  constant = constant + factor * own.sum.constant;
  for (const algebra::LinearTerm& term : own.sum.terms)
    system_.add(term.unknown, factor * term.factor);
}

// Writes the row: the sum of the terms ≥ `least`.
void Envelopes::require(int owner, std::initializer_list<algebra::LinearTerm> terms, double least) {
  Range constant{};
  for (const algebra::LinearTerm& term : terms) add(term.unknown, term.factor, constant);
  if (system_.end_row(between(least, infinity) - constant) >= 0) owners_.push_back(owner);
}

void Envelopes::write_sum(int k) {
  const bool is_objective = k == lifted_.objective;
  const Range implied = propagation_.implied(k);
  if (!is_objective && ranges_[k].upper >= implied.upper &&
      ranges_[k].negated_lower >= implied.negated_lower)
    return;
  Range constant{};
  add(k, unity, constant);
  system_.add(k, -unity);
  if (is_objective) {
    system_.end_objective(-constant);
  } else {
    system_.end_row(-constant);
  }
  owners_.resize(system_.rows(), -1);
}

// At each corner (p, q) of the ranges, (a − p) (b − q) has a known sign (McCormick 1976).
void Envelopes::write_product(int owner, int product, int a, int b) {
  for (const int corner : {0, 1, 2, 3}) {
    const double p = corner < 2 ? ranges_[a].lower() : ranges_[a].upper;
    const double q = corner % 2 == 0 ? ranges_[b].lower() : ranges_[b].upper;
    if (!(std::abs(p) < 1e100 && std::abs(q) < 1e100)) continue;
    const double sign = corner == 0 || corner == 3 ? 1 : -1;
    require(owner, {{product, exactly(sign)}, {a, exactly(-sign * q)}, {b, exactly(-sign * p)}},
            times(-sign * p, exactly(q)).lower());
  }
}

// sign · auxiliary = max(a, b) = a + max(d, 0) for d = b − a. Where d is from l < 0 to u > 0, its
// positive part less s d is greatest at an end, for any s.
void Envelopes::write_maximum(int k, double sign, algebra::LinearTerm a, algebra::LinearTerm b) {
  const Range own = exactly(sign);
  for (const algebra::LinearTerm& each : {a, b})
    require(k, {{k, own}, {each.unknown, -each.factor}}, 0);
  const Range difference = b.factor * ranges_[b.unknown] - a.factor * ranges_[a.unknown];
  const double lower = std::min(difference.lower(), 0.0);
  const double upper = std::max(difference.upper, 0.0);
  const double slope = lower == 0 ? 1 : (upper == 0 ? 0 : upper / (upper - lower));
  if (!(slope >= 0 && slope <= 1)) return;
  const Range rest = unity - exactly(slope);
  const Range excess = hull(times(-slope, between(lower, 0.0)), rest * between(0.0, upper));
  require(k, {{k, -own}, {a.unknown, rest * a.factor}, {b.unknown, times(slope, b.factor)}},
          -excess.upper);
}

void Envelopes::write_line(const Univariate& term, double side, const std::optional<Line>& line) {
  system_.work() += 3 * traits(lifted_[term.auxiliary].op).cost + 100;
  if (line)
    require(term.auxiliary, {{term.auxiliary, exactly(side)}, {term.operand, -line->slope}},
            line->offset);
}

void Envelopes::write_curve(Univariate& term, std::span<const double> incumbent) {
  const Range range = term.range = ranges_[term.operand];
  term.curvature = width(range) > 0 ? term.curve->second_derivative_on(range) : entire<double>();
  double point = point_within(lane(range, 0), 0.5);
  if (!incumbent.empty() && lane(range, 0).contains(incumbent[term.operand]))
    point = incumbent[term.operand];
  for (const double side : {1.0, -1.0}) {
    write_line(term, side,
               times(side, term.curvature).upper <= 0
                   ? term.curve->secant(side, range)
                   : term.curve->tangent(side, range, term.curvature, point));
  }
}

void Envelopes::write(std::span<const double> incumbent) {
  system_.reset(ranges_, columns_);
  owners_.clear();
  for (int k = lifted_.variables; k < lifted_.size(); ++k) {
    const Auxiliary& own = lifted_[k];
    if (!own.active) continue;
    switch (own.op) {
      case Op::add: write_sum(k); break;
      case Op::multiply: write_product(k, k, own.a, own.b); break;
      case Op::divide:
        if (!lifted_[own.a].is_constant()) write_product(k, own.a, k, own.b);
        break;
      case Op::abs: write_maximum(k, 1, {own.a, -unity}, {own.a, unity}); break;
      case Op::max: write_maximum(k, 1, {own.a, unity}, {own.b, unity}); break;
      case Op::min: write_maximum(k, -1, {own.a, -unity}, {own.b, -unity}); break;
      default: break;
    }
  }
  for (Univariate& term : univariates_) write_curve(term, incumbent);
  for (const Entropy& entropy : entropies_) {
    if (!incumbent.empty()) write_entropy(entropy, incumbent, false);
  }
}

bool Envelopes::separate(std::span<const double> point) {
  const int before = system_.rows();
  for (const Univariate& term : univariates_) {
    const double u = point[term.operand];
    const double w = point[term.auxiliary];
    // A tangent at an end may be vertical.
    const double margin = 1e-4 * std::min(width(term.range), 1.0);
    const double inside = term.range.lower() == 0 ? margin : term.range.lower();
    const double at = std::min(std::max(u, inside), term.range.upper);
    for (const double side : {1.0, -1.0}) {
      if (times(side, term.curvature).upper <= 0) continue;
      const std::optional<Line> line = term.curve->tangent(side, term.range, term.curvature, at);
      const bool cuts = line && midpoint(line->slope) * u + line->offset - side * w >
                                    1e-10 * system_.unit(term.auxiliary);
      write_line(term, side, cuts ? line : std::nullopt);
    }
  }
  for (const Entropy& entropy : entropies_) write_entropy(entropy, point, true);
  return system_.rows() > before;
}

}  // namespace kiteopt::detail::relax
