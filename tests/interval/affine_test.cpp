// Affine arithmetic and its rough functions against MPFR, at every lane width. Random programs are
// run on forms, and each form has to hold the true value at points of the box, its corners among
// them.
#include <doctest/doctest.h>

#include <cmath>

#include "interval/oracle.hpp"
#include "interval/samples.hpp"
#include "kiteopt/kernel/execute_affine.hpp"

namespace kiteopt::testing {
namespace {

using detail::Role;
using detail::SymbolSet;

// Sums of doubles of any sizes are exact.
constexpr int long_bits = 2400;
constexpr int symbols = 3;

template <class Check>
void at_every_width(Check check) {
  check.template operator()<double>();
  if constexpr (detail::widest_lanes >= 2)
    check.template operator()<detail::Lanes<std::min(2, detail::widest_lanes)>>();
  if constexpr (detail::widest_lanes >= 4)
    check.template operator()<detail::Lanes<std::min(4, detail::widest_lanes)>>();
  if constexpr (detail::widest_lanes >= 8)
    check.template operator()<detail::Lanes<detail::widest_lanes>>();
}

TEST_CASE("the rough exponential and logarithm hold their values, to ten digits") {
  at_every_width([]<class V>() {
    Samples samples(1);
    for (int k = 0; k < 20'000 * rounds(); ++k) {
      const double x =
          k % 4 == 0 ? samples.awkward() : samples.uniform(-1, 1) * (k % 4 == 1 ? 1 : 750);
      const double size = k % 2 == 0 ? std::abs(x) : std::abs(samples.sized(-1020, 1020));
      const auto [power, logarithm] = detail::with_upward_rounding([&] {
        const int last = detail::width_of<V> - 1;
        return std::pair(detail::lane(detail::rough_exp_at(detail::broadcast<V>(x)), last),
                         detail::lane(detail::rough_log_at(detail::broadcast<V>(size)), last));
      });
      INFO("exp of ", show(x), ", log of ", show(size));
      if (std::isfinite(x)) REQUIRE(power.contains(true_value({Op::exp}, x)));
      if (std::abs(x) <= 300) REQUIRE(power.width() < 0x1p-34 * power.upper());
      if (!std::isnormal(size)) continue;
      REQUIRE(logarithm.contains(true_value({Op::log}, size)));
      REQUIRE(logarithm.width() < 0x1p-33);
    }
  });
}

TEST_CASE("the bound of an odd root holds it, to fourteen digits") {
  at_every_width([]<class V>() {
    Samples samples(2);
    for (int k = 0; k < 5000 * rounds(); ++k) {
      const double x = k % 2 == 0 ? samples.awkward() : samples.sized(-300, 300);
      const int n = 3 + 2 * samples.below(k % 3 == 0 ? 50 : 3);
      const double bound = detail::with_upward_rounding(
          [&] { return detail::lane(detail::root_bound(detail::broadcast<V>(x), n), 0); });
      if (!std::isfinite(x)) continue;
      const Interval size = x == 0 ? Interval() : true_root(std::abs(x), n);
      const double least = x > 0 ? size.upper() : -size.lower();
      INFO("root ", n, " of ", show(x));
      REQUIRE(bound >= least);
      if (k % 2 == 1) REQUIRE(bound - least < 0x1p-47 * std::abs(least));
    }
  });
}

struct Step {
  Op op;
  int a, b;
};

// The first values are the variables, and then a constant, which has no symbols.
std::vector<Step> random_program(Samples& samples) {
  constexpr std::array ops{Op::negate, Op::add, Op::subtract, Op::multiply,   Op::multiply,
                           Op::divide, Op::sqr, Op::sqrt,     Op::abs,        Op::exp,
                           Op::log,    Op::sin, Op::cos,      Op::log_sum_exp};
  std::vector<Step> steps;
  for (int count = symbols + 1, end = count + 1 + samples.below(5); count < end; ++count) {
    const Op op = ops.at(static_cast<std::size_t>(samples.below(ops.size())));
    int a = samples.below(2) == 0 ? count - 1 : samples.below(count);
    const int b = samples.below(count);
    const bool is_binary = op != Op::divide && detail::traits(op).arity == 2;
    if (a == symbols && (!is_binary || b == symbols)) a = 0;
    steps.push_back({op, a, is_binary ? b : -1});
  }
  return steps;
}

// A step of `divide` is 1 / a.
template <class Form>
void run_step(Step step, std::vector<Form>& forms, std::vector<SymbolSet>& sets) {
  const auto a = static_cast<std::size_t>(step.a);
  const auto b = static_cast<std::size_t>(std::max(step.b, 0));
  const SymbolSet second = step.b < 0 ? 0 : sets[b];
  // The result takes an operand's place, as it may in a tape.
  Form z = forms[a];
  const auto run = [&]<Op op>() {
    if (step.op == op)
      execute_affine<op, Role::value, true>(z, z, op == Op::divide ? z : forms[b], z,
                                            detail::Symbols(detail::symbol_word(sets[a], second)));
  };
  [&]<Op... op>() {
    (run.template operator()<op>(), ...);
  }.template operator()<Op::negate, Op::add, Op::subtract, Op::multiply, Op::divide, Op::sqr,
                        Op::sqrt, Op::abs, Op::exp, Op::log, Op::sin, Op::cos, Op::log_sum_exp>();
  forms.push_back(z);
  sets.push_back(sets[a] | second);
}

// NaN where the step is undefined, or its operand too large to follow.
Real true_step(Step step, const std::vector<Real>& values) {
  Real z(long_bits, std::nan(""));
  const mpfr_srcptr a = values[static_cast<std::size_t>(step.a)].get();
  const mpfr_srcptr b = values[static_cast<std::size_t>(std::max(step.b, 0))].get();
  const double size = std::abs(mpfr_get_d(a, MPFR_RNDN));
  if (step.op == Op::divide) {
    mpfr_d_div(z.get(), 1, a, MPFR_RNDN);
  } else if (step.op == Op::abs) {
    mpfr_abs(z.get(), a, MPFR_RNDN);
  } else if (step.op == Op::log_sum_exp) {
    const bool first = mpfr_greater_p(a, b) != 0;
    Real rest(200);
    mpfr_sub(rest.get(), first ? b : a, first ? a : b, MPFR_RNDN);
    mpfr_exp(rest.get(), rest.get(), MPFR_RNDN);
    mpfr_log1p(rest.get(), rest.get(), MPFR_RNDN);
    mpfr_add(z.get(), first ? a : b, rest.get(), MPFR_RNDN);
  } else if (size < 1e15 || !detail::traits(step.op).costly) {
    round_down({step.op}, z.get(), a, b);
  }
  if (mpfr_inf_p(z.get()) != 0) mpfr_set_nan(z.get());
  return z;
}

bool is_outside(const Real& value, Interval range) {
  return mpfr_cmp_d(value.get(), range.lower()) < 0 || mpfr_cmp_d(value.get(), range.upper()) > 0;
}

struct Box3 {
  std::array<double, symbols> centre{}, radius{};
  Interval constant;
};

// Neighbouring lanes are alike in width now and then, so that both kinds of function get a turn.
Box3 random_box(Samples& samples, int narrowness) {
  Box3 box;
  const auto number = [&] {
    return samples.below(12) == 0 ? samples.sized(-600, 600) : samples.uniform(-4, 4);
  };
  for (std::size_t j = 0; j < symbols; ++j) {
    box.centre[j] = samples.below(8) == 0 ? 0 : number();
    box.radius[j] = samples.below(60) == 0 ? 0 : std::ldexp(std::abs(number()), -narrowness);
  }
  const double constant = number();
  box.constant =
      Interval(constant) + Interval(0, samples.below(2) * std::ldexp(1, -samples.below(60)));
  return box;
}

struct Reach {
  int points = 0;
  int with_slopes = 0;
};

template <class Form>
void check_lane(const std::vector<Step>& steps, const std::vector<Form>& forms,
                const std::vector<SymbolSet>& sets, int k, const Box3& box, Samples& samples,
                Reach& reach) {
  std::array<double, symbols> t{};
  std::vector<Real> values;
  for (std::size_t j = 0; j < symbols; ++j) {
    t[j] = samples.below(2) == 0 ? samples.below(3) - 1 : samples.uniform(-1, 1);
    Real& x = values.emplace_back(long_bits, t[j]);
    mpfr_mul_d(x.get(), x.get(), box.radius[j], MPFR_RNDN);
    mpfr_add_d(x.get(), x.get(), box.centre[j], MPFR_RNDN);
  }
  values.emplace_back(long_bits,
                      samples.below(2) == 0 ? box.constant.lower() : box.constant.upper());
  for (const Step step : steps) {
    const Form& form = forms[values.size()];
    const SymbolSet own = sets[values.size()];
    Real value = true_step(step, values);
    values.push_back(value);
    if (mpfr_nan_p(value.get()) != 0) return;
    INFO("step ", values.size() - 1, " is ", detail::traits(step.op).name, " of ", step.a, " and ",
         step.b);
    REQUIRE_FALSE(is_outside(value, lane(form.range, k)));
    ++reach.points;
    const Interval rest = lane(form.rest, k);
    if (!(detail::lane(form.spread, k) < infinite && rest.lower() <= rest.upper())) continue;
    reach.with_slopes += detail::lane(form.spread, k) > 0 ? 1 : 0;
    for (std::size_t j = 0; j < symbols; ++j) {
      Real term(long_bits, (own >> j & 1U) != 0 ? detail::lane(form.terms[j].slope, k) : 0);
      mpfr_mul_d(term.get(), term.get(), t[j], MPFR_RNDN);
      mpfr_sub(value.get(), value.get(), term.get(), MPFR_RNDN);
    }
    REQUIRE_FALSE(is_outside(value, rest));
  }
}

template <class V>
void check_program(int seed, Reach& reach) {
  using Form = detail::Affine<V, symbols>;
  INFO("seed ", seed, " on ", detail::width_of<V>, " lanes");
  Samples samples(static_cast<std::uint64_t>(seed));
  const std::vector<Step> steps = random_program(samples);
  const int narrowness = samples.below(2) == 0 ? samples.below(6) : samples.below(55);
  std::vector<Box3> boxes(detail::width_of<V>);
  for (Box3& box : boxes) box = random_box(samples, narrowness);
  std::vector<Form> forms(symbols + 1);
  std::vector<SymbolSet> sets{1, 2, 4, 0};
  detail::with_upward_rounding([&] {
    for (std::size_t j = 0; j < symbols; ++j) {
      V centre{};
      V radius{};
      for (int k = 0; const Box3& box : boxes) {
        set_lane(forms.back().range, k, box.constant);
        detail::set_lane(centre, k, box.centre[j]);
        detail::set_lane(radius, k++, box.radius[j]);
      }
      detail::affine::set_variable(forms[j], static_cast<int>(j),
                                   detail::exactly(centre) + detail::plus_or_minus(radius), centre,
                                   radius);
    }
    for (const Step step : steps) run_step(step, forms, sets);
  });
  for (int k = 0; const Box3& box : boxes) check_lane(steps, forms, sets, k++, box, samples, reach);
}

TEST_CASE("an affine form holds its value at each point of the box") {
  at_every_width([]<class V>() {
    Reach reach;
    for (int seed = 0; seed < 12'000 * rounds() / detail::width_of<V>; ++seed)
      check_program<V>(seed, reach);
    CHECK(reach.with_slopes > reach.points / 2);
  });
}

TEST_CASE("a strip is about as narrow as a strip can be") {
  const auto width_of = [](auto strip_on, double lower, double upper) {
    return detail::with_upward_rounding(
        [&] { return width(strip_on(detail::between(lower, upper)).rest); });
  };
  // The least widths, from the tangent that is parallel to the chord.
  CHECK(width_of([](auto u) { return detail::exp_strip(u); }, 0, 1) ==
        doctest::Approx(0.21187).epsilon(0.01));
  CHECK(width_of([](auto u) { return detail::log_strip(u); }, 1, 2) ==
        doctest::Approx(0.05966).epsilon(0.001));
  CHECK(width_of([](auto u) { return detail::sqr_strip(u); }, 1, 3) == doctest::Approx(1));
  CHECK(width_of([](auto u) { return detail::sqrt_strip(u); }, 1, 9) == doctest::Approx(0.25));
  CHECK(width_of([](auto u) { return detail::reciprocal_strip(u); }, -4, -1) ==
        doctest::Approx(0.25));
  CHECK(width_of([](auto u) { return detail::abs_strip(u); }, -1, 3) == doctest::Approx(1.5));
}

}  // namespace
}  // namespace kiteopt::testing
