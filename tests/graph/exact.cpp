#include "graph/exact.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

namespace kiteopt::testing {
namespace {

using Kind = Exact::Kind;

bool is_point(const Exact& u) { return mpfr_equal_p(u.lower.get(), u.upper.get()) != 0; }

bool has_zero_inside(const Exact& u) {
  return mpfr_cmp_si(u.lower.get(), 0) < 0 && mpfr_cmp_si(u.upper.get(), 0) > 0;
}

// But for the periodic functions and atan2, each operation is monotone between these.
std::vector<const Real*> landmarks(const Exact& u) {
  static const Real zero(2);
  if (is_point(u)) return {&u.lower};
  if (has_zero_inside(u)) return {&u.lower, &u.upper, &zero};
  return {&u.lower, &u.upper};
}

// Where MPFR has a value by convention only.
bool is_excluded(Op op, mpfr_srcptr a, mpfr_srcptr b) {
  const int first = mpfr_cmp_si(a, 0);
  const int second = mpfr_cmp_si(b, 0);
  if (op == Op::pow) return first < 0 || (first == 0 && second <= 0);
  return op == Op::atan2 && first == 0 && second == 0;
}

// The real numbers have one zero.
void drop_sign_of_zero(Real& number) {
  if (mpfr_zero_p(number.get()) != 0) mpfr_set_zero(number.get(), 1);
}

Exact hull_over_landmarks(Rule rule, const Exact& a, const Exact& b) {
  const int bits = a.lower.bits();
  Exact result(bits, Kind::undefined);
  mpfr_set_inf(result.lower.get(), 1);
  mpfr_set_inf(result.upper.get(), -1);
  Real value(bits);
  bool outside = false;
  for (const Real* s : landmarks(a)) {
    for (const Real* t : landmarks(b)) {
      const bool inexact = round_down(rule, value.get(), s->get(), t->get()) != 0;
      if (is_excluded(rule.op, s->get(), t->get()) ||
          (mpfr_number_p(value.get()) == 0 && !inexact)) {
        outside = true;
        continue;
      }
      result.kind = Kind::defined;
      mpfr_min(result.lower.get(), result.lower.get(), value.get(), MPFR_RNDD);
      if (inexact) mpfr_nextabove(value.get());
      mpfr_max(result.upper.get(), result.upper.get(), value.get(), MPFR_RNDU);
    }
  }
  const bool finite =
      mpfr_number_p(result.lower.get()) != 0 && mpfr_number_p(result.upper.get()) != 0;
  if (result.is_defined() && (outside || !finite)) result.kind = Kind::doubtful;
  drop_sign_of_zero(result.lower);
  drop_sign_of_zero(result.upper);
  return result;
}

// Sine and cosine change by no more than their argument does.
Exact wave(Op op, const Exact& u) {
  if (!Interval(-1e300, 1e300).contains(u.enclosure())) return {u.lower.bits(), Kind::doubtful};
  Exact result = hull_over_landmarks({op}, u, Exact(2, 0.0));
  Real width(64);
  mpfr_sub(width.get(), u.upper.get(), u.lower.get(), MPFR_RNDU);
  mpfr_sub(result.lower.get(), result.lower.get(), width.get(), MPFR_RNDD);
  mpfr_add(result.upper.get(), result.upper.get(), width.get(), MPFR_RNDU);
  drop_sign_of_zero(result.lower);
  return result;
}

Exact apply(Rule rule, const Exact& a, const Exact& b) {
  const int bits = a.lower.bits();
  if (!a.is_defined() || !b.is_defined()) return {bits, std::min(a.kind, b.kind)};
  if (rule.op == Op::sin || rule.op == Op::cos) return wave(rule.op, a);
  if (rule.op == Op::tan) return wave(Op::sin, a) / wave(Op::cos, a);
  if (rule.op == Op::atan2 && !is_point(a) && !a.is_outside(0.0)) return {bits, Kind::doubtful};
  const bool near_pole = std::ceil(a.enclosure().lower()) <= std::min(a.enclosure().upper(), 0.0);
  if (rule.op == Op::lgamma && !is_point(a) && near_pole) return {bits, Kind::doubtful};
  // MPFR takes long to give up on these.
  if ((rule.op == Op::lgamma || rule.op == Op::erfc) &&
      !Interval(-1e300, 1e300).contains(a.enclosure()))
    return {bits, Kind::doubtful};
  // In MPFR 4.2.0, erf aborts or never ends very close to ±√3, where its first two terms cancel.
  if ((rule.op == Op::erf || rule.op == Op::erfc) && !detail::is_point(a.enclosure()) &&
      (a.enclosure() * a.enclosure()).contains(3.0))
    return {bits, Kind::doubtful};
  return hull_over_landmarks(rule, a, b);
}

Exact choose(const Exact& a, const Exact& b, const Exact& c) {
  if (!a.is_defined()) return a;
  if (a.is_above(0)) return c;
  return mpfr_cmp_si(a.upper.get(), 0) <= 0 ? b : Exact(a.lower.bits(), Kind::doubtful);
}

// Returns whether the enclosure is that of ±π or of a decimal of a few digits.
bool set_to_named_number(Exact& number, Interval enclosure) {
  Exact named = number;
  if (detail::same(enclosure.upper() < 0 ? -enclosure : enclosure, pi)) {
    mpfr_const_pi(named.lower.get(), MPFR_RNDD);
    mpfr_const_pi(named.upper.get(), MPFR_RNDU);
    number = enclosure.upper() < 0 ? -named : named;
    return true;
  }
  std::array<char, 32> digits{};
  std::snprintf(digits.data(), digits.size(), "%.6g", enclosure.lower());
  mpfr_set_str(named.lower.get(), digits.data(), 10, MPFR_RNDD);
  mpfr_set_str(named.upper.get(), digits.data(), 10, MPFR_RNDU);
  if (!detail::same(named.enclosure(), enclosure)) return false;
  number = named;
  return true;
}

Rule rule_of(const detail::Graph& graph, const detail::Node& node) {
  if (node.op == Op::power) return {node.op, static_cast<int>(node.number)};
  if (node.op != Op::pow || !graph[node.b].folded) return {node.op};
  const auto whole = static_cast<int>(graph[node.b].value.lower());
  return detail::same(graph[node.b].value, whole) ? Rule{Op::power, whole} : Rule{Op::pow};
}

}  // namespace

Exact::Exact(int bits, Interval enclosure)
    : kind(Kind::defined), lower(bits, enclosure.lower()), upper(bits) {
  if (!detail::is_point(enclosure) && set_to_named_number(*this, enclosure)) return;
  mpfr_add_d(lower.get(), lower.get(), enclosure.upper(), MPFR_RNDN);
  mpfr_div_2ui(lower.get(), lower.get(), 1, MPFR_RNDN);
  drop_sign_of_zero(lower);
  upper = lower;
}

bool Exact::is_below(double bound) const {
  return is_defined() && mpfr_cmp_d(upper.get(), bound) < 0;
}

Interval Exact::enclosure() const {
  return {mpfr_get_d(lower.get(), MPFR_RNDD), mpfr_get_d(upper.get(), MPFR_RNDU)};
}

Exact Exact::times_two_to(int exponent) const {
  Exact result = *this;
  mpfr_mul_2si(result.lower.get(), lower.get(), exponent, MPFR_RNDD);
  mpfr_mul_2si(result.upper.get(), upper.get(), exponent, MPFR_RNDU);
  return result;
}

Exact Exact::operator-() const { return apply({Op::negate}, *this, Exact(2, 0.0)); }
Exact Exact::operator+(const Exact& other) const { return apply({Op::add}, *this, other); }
Exact Exact::operator-(const Exact& other) const { return apply({Op::subtract}, *this, other); }
Exact Exact::operator/(const Exact& other) const { return apply({Op::divide}, *this, other); }

std::vector<Exact> exact_point(int bits, const std::vector<Interval>& coordinates) {
  std::vector<Exact> point;
  point.reserve(coordinates.size());
  for (const Interval coordinate : coordinates) point.emplace_back(bits, coordinate);
  return point;
}

Exact exact_value(const detail::Model& model, const std::vector<Exact>& point,
                  const std::vector<Interval>& parameters) {
  const int bits = point.empty() ? 128 : point[0].lower.bits();
  const Exact absent(2, 0.0);
  std::vector<Exact> values;
  values.reserve(static_cast<std::size_t>(model.root) + 1);
  const auto at = [&](detail::NodeId id) -> const Exact& {
    return id == detail::no_node ? absent : values[static_cast<std::size_t>(id)];
  };
  for (detail::NodeId id = 0; id <= model.root; ++id) {
    const detail::Node& node = model.graph[id];
    switch (node.op) {
      case Op::constant: values.emplace_back(bits, node.value); break;
      case Op::parameter: values.emplace_back(bits, parameters[node.number]); break;
      case Op::variable: values.push_back(point[node.number]); break;
      case Op::splice:
      case Op::chi: values.push_back(choose(at(node.a), at(node.b), at(node.c))); break;
      default: values.push_back(apply(rule_of(model.graph, node), at(node.a), at(node.b)));
    }
  }
  return values.back();
}

}  // namespace kiteopt::testing
