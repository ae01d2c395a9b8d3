#include "relax/mip/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "relax/lifting/auxiliaries.hpp"

namespace kiteopt::detail::relax {

void SparseSum::clear() {
  for (const algebra::LinearTerm& term : terms_) places_[term.unknown] = -1;
  terms_.clear();
}

void SparseSum::add(int k, Range factor) {
  if (places_[k] >= 0) {
    terms_[places_[k]].factor = terms_[places_[k]].factor + factor;
  } else {
    places_[k] = static_cast<int>(terms_.size());
    terms_.push_back({k, factor});
  }
}

RowSum::RowSum(LiftedProgram& program)
    : program_(program), sum_(program.lifted().size()), cut_(program.lifted().size()) {}

void RowSum::clear() {
  sum_.clear();
  activities_.clear();
  rows_.clear();
}

void RowSum::add(double weight, std::span<const algebra::LinearTerm> terms, Range activity) {
  if (!(std::abs(weight) < 1e100)) return;
  for (const auto& [k, factor] : terms) sum_.add(k, times(weight, factor));
  activities_.push_back({weight, activity});
  rows_.add_line(terms);
  program_.system().work() += 50 + 30.0 * static_cast<double>(terms.size());
}

void RowSum::add_row(double weight, int row) {
  add(weight, program_.system().terms_of(row), program_.system().range_of(row));
}

// Takes the nearer bound. A term that can hardly vary joins the constant.
bool RowSum::shift(int source, Range factor, Range range, double value) {
  const bool is_integer = source >= 0 && program_.lifted()[source].integer;
  if (is_integer) range = operations::IfInteger::integers_in(range);
  if (is_crossed(range)) return false;
  const Range whole = factor * range;
  if (width(range) < 1e-6 || width(whole) < 1e-9) {
    constant_ = constant_ - whole;
    return true;
  }
  const double sign = value - range.lower() <= range.upper - value ? 1 : -1;
  const double bound = sign > 0 ? range.lower() : range.upper;
  if (!(std::abs(bound) < 1e15)) return false;
  constant_ = constant_ - times(bound, factor);
  shifted_.push_back({times(sign, factor), bound, sign, std::max(sign * (value - bound), 0.0),
                      std::min(width(range), 1 + std::abs(value)), is_integer, source});
  return true;
}

bool RowSum::shift_all() {
  const std::span<const double> point = program_.point();
  shifted_.clear();
  constant_ = {};
  for (const auto& [k, factor] : sum_.terms()) {
    if (!shift(k, factor, program_.propagation().range(k), point[k])) return false;
  }
  for (int r = 0; r < rows_.size(); ++r) {
    double value = 0;
    for (const auto& [k, factor] : rows_[r]) value += midpoint(factor) * point[k];
    if (!shift(-1 - r, exactly(-activities_[r].weight), activities_[r].range, value)) return false;
  }
  program_.system().work() += 300.0 * static_cast<double>(shifted_.size());
  return true;
}

double RowSum::depth_of(double multiple) const {
  const double constant = times(multiple, constant_).upper;
  const double fraction = constant - std::floor(constant);
  if (!(fraction > 0.02 && fraction < 0.98 && std::abs(constant) < 1e9)) return 0;
  double violation = -std::floor(constant);
  double squares = 1e-12;
  for (const Shifted& each : shifted_) {
    const double a = multiple * each.factor.upper;
    const double rounded =
        each.is_integer
            ? std::floor(a) + std::max(a - std::floor(a) - fraction, 0.0) / (1 - fraction)
            : std::min(a, 0.0) / (1 - fraction);
    violation += rounded * each.value;
    const double size = each.is_integer ? rounded : rounded * each.unit;
    squares += size * size;
  }
  return violation > 1e-4 ? violation / std::sqrt(squares) : 0;
}

void RowSum::add_to_cut(int k, Range factor, Range& least) {
  const Auxiliary& own = program_.lifted()[k];
  if (!own.is_sum() || own.has_column) return cut_.add(k, factor);
  least = least - factor * own.sum.constant;
  for (const algebra::LinearTerm& term : own.sum.terms)
    cut_.add(term.unknown, factor * term.factor);
}

// Writes −Σ Fⱼ yⱼ ≥ −⌊b⌋ in the auxiliaries, and returns its right-hand side.
Range RowSum::write_cut(double multiple) {
  const double constant = times(multiple, constant_).upper;
  const Range fraction = exactly(constant) - exactly(std::floor(constant));
  const Range rest = unity - fraction;
  Range least = exactly(-std::floor(constant));
  cut_.clear();
  for (const Shifted& each : shifted_) {
    const double a = times(multiple, each.factor).lower();
    const Range whole = exactly(std::floor(a));
    const Range rounded = each.is_integer
                              ? whole + max(exactly(a) - whole - fraction, Range{}) / rest
                              : exactly(std::min(a, 0.0)) / rest;
    const double factor = -each.sign * rounded.lower();
    if (factor == 0) continue;
    if (!(std::abs(factor) < 1e100)) return entire<double>();
    least = least + times(factor, exactly(each.bound));
    if (each.source >= 0) {
      add_to_cut(each.source, exactly(factor), least);
      continue;
    }
    for (const auto& [k, own] : rows_[-1 - each.source]) add_to_cut(k, times(factor, own), least);
  }
  return least;
}

// Terms that hardly matter give way to their bounds, and factors become doubles where they can.
std::optional<Cut> RowSum::cleaned(Range least) {
  algebra::LinearSystem& system = program_.system();
  double greatest = 0;
  for (const auto& [k, factor] : cut_.terms())
    greatest = std::max(greatest, magnitude(factor) * system.unit(k));
  Cut cut;
  for (const auto& [k, factor] : cut_.terms()) {
    const Range range = program_.propagation().range(k);
    const double kept =
        nan_to_zero(magnitude(factor) * width(range)) < 1e-5 * greatest ? 0 : estimate(factor);
    const Range rest = (factor - exactly(kept)) * range;
    if (rest.upper < infinity) least = least - exactly(rest.upper);
    if (rest.upper == infinity || kept != 0)
      cut.terms.push_back({k, rest.upper < infinity ? exactly(kept) : factor});
  }
  system.work() += 200.0 * static_cast<double>(cut_.terms().size());
  cut.least = least.lower();
  const double longest = 40 + 0.1 * program_.lifted().variables;
  if (!(std::abs(cut.least) < 1e100) || static_cast<double>(cut.terms.size()) > longest)
    return std::nullopt;
  return cut;
}

std::optional<Cut> RowSum::round(bool tries_divisors) {
  assert_upward_rounding();
  if (!shift_all()) return std::nullopt;
  std::vector<double> multiples{1};
  for (const Shifted& each : shifted_) {
    const double multiple = 1 / magnitude(each.factor);
    if (tries_divisors && each.is_integer && each.value > 1e-3 && multiple < 1e6 &&
        multiples.size() < 8 && std::ranges::count(multiples, multiple) == 0)
      multiples.push_back(multiple);
  }
  double best = 0;
  double deepest = 1e-5;
  const auto offer = [&](double multiple) {
    if (const double depth = depth_of(multiple); depth > deepest) {
      deepest = depth;
      best = multiple;
    }
  };
  for (const double multiple : multiples) {
    offer(multiple);
    offer(-multiple);
  }
  if (best == 0) return std::nullopt;
  for (const double multiple : {2 * best, 4 * best, 8 * best}) offer(multiple);
  return cleaned(write_cut(best));
}

}  // namespace kiteopt::detail::relax
