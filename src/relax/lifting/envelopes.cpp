#include "relax/lifting/envelopes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "kiteopt/solver/batch.hpp"
#include "relax/lifting/auxiliaries.hpp"

namespace kiteopt::detail::relax {

Envelopes::Envelopes(const Lifted& lifted, Propagation& propagation, algebra::LinearSystem& system)
    : lifted_(lifted), propagation_(propagation), ranges_(propagation.ranges()), system_(system) {
  std::map<std::tuple<Op, int, double, double>, Curve*> shared;
  for (int k = 0, key = 0; k <= lifted.size() && lifted.is_large; ++k) {
    first_keys_.push_back(key);
    if (k >= lifted.variables && k < lifted.size()) key += lifted[k].is_sum() ? 1 : 4;
  }
  for (int k = 0; k < lifted.size(); ++k) {
    const Auxiliary& own = lifted[k];
    if (!own.active || !own.is_wanted() || (own.is_sum() && !own.has_column)) continue;
    columns_.push_back(k);
    if (own.op == Op::multiply && !own.is_perspective()) {
      find_entropy(k);
    } else {
      add_univariate(k, shared);
    }
  }
}

void Envelopes::add_univariate(int k,
                               std::map<std::tuple<Op, int, double, double>, Curve*>& shared) {
  const bool is_perspective = lifted_[k].is_perspective();
  const Auxiliary& own = lifted_[is_perspective ? lifted_[k].a : k];
  const int other = own.op == Op::divide ? own.a : own.b;
  if (!traits(own.op).has_second || (other >= 0 && !lifted_[other].is_constant())) return;
  const Range constant = other < 0 ? Range{} : lifted_[other].sum.constant;
  Curve*& curve = shared[{own.op, own.exponent, constant.negated_lower, constant.upper}];
  if (curve == nullptr) curve = curves_.emplace_back(std::make_unique<Curve>(own, constant)).get();
  const int argument = own.op == Op::divide ? own.b : own.a;
  univariates_.push_back({k, is_perspective ? lifted_[k].c : argument, curve, argument,
                          is_perspective ? lifted_[k].b : -1});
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
  if (!lifted_.is_large) return require(k, 0, {{k, unity}, {x, -slope}, {y, exactly(t)}}, 0);
  add_cut(std::make_shared<const Cut>(
      Cut{{{k, unity}, {x, -slope}, {y, exactly(t)}}, 0, k, y, between(0.0, infinity)}));
}

// Adds a term to the row at hand. The terms of a sum without a column take its place.
void Envelopes::add(int k, Range factor, Range& constant) {
  const Auxiliary& own = lifted_[k];
  if (!own.is_sum() || own.has_column) return system_.add(k, factor);
  constant = constant + factor * own.sum.constant;
  for (const algebra::LinearTerm& term : own.sum.terms)
    system_.add(term.unknown, factor * term.factor);
}

// Writes the row: the sum of the terms ≥ `least`.
void Envelopes::require(int owner, int key, std::span<const algebra::LinearTerm> terms,
                        double least) {
  Range constant{};
  for (const algebra::LinearTerm& term : terms) add(term.unknown, term.factor, constant);
  if (system_.end_row(between(least, infinity) - constant, key) >= 0) owners_.push_back(owner);
}

// The same for one of an auxiliary's four rows, if that bounds it on a side that is needed.
void Envelopes::require(int owner, int number, std::initializer_list<algebra::LinearTerm> terms,
                        double least) {
  const algebra::LinearTerm& first = *terms.begin();
  if (first.unknown == owner && !lifted_[owner].needs_rows(first.factor.upper)) return;
  require(owner, lifted_.is_large ? first_keys_[owner] + number : -1, std::span(terms), least);
}

void Envelopes::write_sum(int k) {
  const Auxiliary& own = lifted_[k];
  const int key = lifted_.is_large ? first_keys_[k] : -1;
  if (k != lifted_.objective && !own.has_column && !(key >= 0 && system_.is_in_basis(key))) {
    const Range binding = lifted_.is_large && !own.is_constrained() ? entire<double>() : ranges_[k];
    if (is_within(propagation_.implied(k), binding)) return;
  }
  for (const algebra::LinearTerm& term : own.sum.terms) system_.add(term.unknown, term.factor);
  system_.add(k, -unity);
  if (k == lifted_.objective) {
    system_.end_objective(-own.sum.constant);
  } else {
    system_.end_row(-own.sum.constant, key);
  }
  owners_.resize(system_.rows(), -1);
}

// At each corner (p, q) of the ranges, (a − p) (b − q) has a known sign (McCormick 1976).
void Envelopes::write_product(int owner, int product, int a, int b) {
  const bool is_fixed = lifted_.is_large && (width(ranges_[a]) == 0 || width(ranges_[b]) == 0);
  for (const int corner : {0, 1, 2, 3}) {
    const double p = corner < 2 ? ranges_[a].lower() : ranges_[a].upper;
    const double q = corner % 2 == 0 ? ranges_[b].lower() : ranges_[b].upper;
    if (!(std::abs(p) < 1e100 && std::abs(q) < 1e100)) continue;
    // Such a row says no more than the product's range does.
    const bool is_idle =
        lifted_.is_large && ((p == 0 && q == 0) || (is_fixed && width(ranges_[product]) == 0));
    if (is_idle && !system_.is_in_basis(first_keys_[owner] + corner)) continue;
    const double sign = corner == 0 || corner == 3 ? 1 : -1;
    require(owner, corner,
            {{product, exactly(sign)}, {a, exactly(-sign * q)}, {b, exactly(-sign * p)}},
            times(-sign * p, exactly(q)).lower());
  }
}

// sign · auxiliary = max(a, b) = a + max(d, 0) for d = b − a. Where d is from l < 0 to u > 0, its
// positive part less s d is greatest at an end, for any s.
void Envelopes::write_maximum(int k, double sign, algebra::LinearTerm a, algebra::LinearTerm b) {
  const Range own = exactly(sign);
  for (int number = 0; const algebra::LinearTerm& each : {a, b})
    require(k, number++, {{k, own}, {each.unknown, -each.factor}}, 0);
  const Range difference = b.factor * ranges_[b.unknown] - a.factor * ranges_[a.unknown];
  const double lower = std::min(difference.lower(), 0.0);
  const double upper = std::max(difference.upper, 0.0);
  const double slope = lower == 0 ? 1 : (upper == 0 ? 0 : upper / (upper - lower));
  if (!(slope >= 0 && slope <= 1)) return;
  const Range rest = unity - exactly(slope);
  const Range excess = hull(times(-slope, between(lower, 0.0)), rest * between(0.0, upper));
  require(k, 2, {{k, -own}, {a.unknown, rest * a.factor}, {b.unknown, times(slope, b.factor)}},
          -excess.upper);
}

void Envelopes::write_line(const Univariate& term, double side, const std::optional<Line>& line) {
  system_.work() += 3 * traits(lifted_[term.auxiliary].op).cost + 100;
  if (!line) return;
  const int k = term.auxiliary;
  const int number = side > 0 ? 0 : 1;
  if (term.scale < 0)
    return require(k, number, {{k, exactly(side)}, {term.operand, -line->slope}}, line->offset);
  require(k, number,
          {{k, exactly(side)}, {term.operand, -line->slope}, {term.scale, exactly(-line->offset)}},
          0);
}

void Envelopes::write_curve(Univariate& term, std::span<const double> incumbent) {
  const Range range = term.range = ranges_[term.argument];
  term.curvature = width(range) > 0 ? term.curve->second_derivative_on(range) : entire<double>();
  double point = point_within(lane(range, 0), 0.5);
  if (!incumbent.empty() && lane(range, 0).contains(incumbent[term.argument]))
    point = incumbent[term.argument];
  for (const double side : {1.0, -1.0}) {
    const Range curvature = times(side, term.curvature);
    if (!lifted_[term.auxiliary].needs_rows(side)) continue;
    if (curvature.upper <= 0) {
      write_line(term, side, term.curve->secant(side, range));
    } else if (!lifted_.is_large || curvature.lower() < 0) {
      write_line(term, side, term.curve->tangent(side, range, term.curvature, point));
    }
  }
}

// Each cut that is left moves up, and its place in the basis with it.
void Envelopes::write_cuts() {
  constexpr std::size_t short_cut = 4;
  std::vector<algebra::Standing>& standings = system_.basis.rows;
  const int first = first_keys_.back();
  standings.resize(first + cuts.size());
  std::vector<HeldCut> earlier = std::exchange(cuts, {});
  for (int key = first; HeldCut & held : earlier) {
    const Cut& cut = *held.cut;
    held.age = system_.is_in_basis(key) ? 0 : held.age + 1;
    const int new_key = first + static_cast<int>(cuts.size());
    standings[new_key] = standings[key++];
    if (held.age > (cut.terms.size() <= short_cut ? 4 : 1) ||
        (cut.argument >= 0 && !is_within(ranges_[cut.argument], cut.domain)))
      continue;
    require(cut.owner, new_key, cut.terms, cut.least);
    cuts.push_back(std::move(held));
  }
  standings.resize(first + cuts.size());
}

void Envelopes::add_cut(std::shared_ptr<const Cut> cut) {
  require(cut->owner, first_keys_.back() + static_cast<int>(cuts.size()), cut->terms, cut->least);
  cuts.push_back({std::move(cut)});
}

void Envelopes::write(std::span<const double> incumbent) {
  system_.reset(ranges_, columns_);
  owners_.clear();
  for (int k = lifted_.variables; k < lifted_.size(); ++k) {
    const Auxiliary& own = lifted_[k];
    if (!own.active || !own.is_wanted() || own.is_perspective()) continue;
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
  if (lifted_.is_large) return write_cuts();
  for (const Entropy& entropy : entropies_) {
    if (!incumbent.empty()) write_entropy(entropy, incumbent, false);
  }
}

}  // namespace kiteopt::detail::relax
