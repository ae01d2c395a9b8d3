#include "relax/asymptotics/series.hpp"

#include <algorithm>
#include <utility>
#include "core/sorting.hpp"

namespace kiteopt::detail::relax::asymptotics {
namespace {

// Leading terms may cancel, so this many orders are kept apart.
constexpr int most_orders = 8;
constexpr std::size_t most_terms = 100;

// c m = (c · m / M) M, for the nearest M above it.
void absorb_low_orders(const Scales& scales, Series& series) {
  for (std::size_t k = series.size(); k-- > most_orders;) {
    const SeriesTerm& low = series[k];
    SeriesTerm* nearest = nullptr;
    int above = 0;
    for (std::size_t j = 0; j < k; ++j) {
      if (!dominates(series[j].monomial, low.monomial)) continue;
      nearest = &series[j];
      ++above;
    }
    if (above < most_orders || low.monomial.empty()) continue;
    const Number ratio = Number::of(scales.range_of(over(low.monomial, nearest->monomial)));
    nearest->coefficient = nearest->coefficient + low.coefficient * ratio;
    series.erase(series.begin() + static_cast<std::ptrdiff_t>(k));
  }
}

Series tidied(const Scales& scales, Series terms) {
  scales.work += std::ssize(terms);
  sort_stably(terms, &SeriesTerm::monomial, comes_before);
  Series series;
  for (SeriesTerm& term : terms) {
    if (!series.empty() && series.back().monomial == term.monomial) {
      series.back().coefficient = series.back().coefficient + term.coefficient;
    } else {
      series.push_back(std::move(term));
    }
  }
  std::erase_if(series, [](const SeriesTerm& term) { return term.coefficient.is_zero(); });
  if (series.size() > 4 * most_terms) throw Inexpressible();
  scales.work += std::ssize(series) * std::ssize(series) / 16;
  absorb_low_orders(scales, series);
  if (series.size() > most_terms) throw Inexpressible();
  return series;
}

double least_coefficient(const SeriesTerm& term) { return term.coefficient.range.lower(); }

// The nearest positive term before the k-th that dominates it, or k. A bounded term is not to make
// an unbounded one negative.
std::size_t cover_of(const Series& series, std::size_t k) {
  const Monomial& own = series[k].monomial;
  for (std::size_t j = k; j-- > 0;) {
    const Monomial& other = series[j].monomial;
    if (least_coefficient(series[j]) > 0 && dominates(other, own) &&
        dominates({}, own) == dominates({}, other))
      return j;
  }
  return k;
}

// A series that is nowhere greater. Where no term covers a negative product of powers, it takes the
// inequality of the means: Π T^aᵢ ≤ Σ (aᵢ / A) T^A, with A = Σ aᵢ.
Series without_mixed_terms(const Scales& scales, const Series& series) {
  const auto is_rising_power = [](const Factor& factor) {
    return factor.growth.rate == 0 && factor.growth.logs == 0 && factor.growth.power > 0;
  };
  Series kept;
  Series means;
  for (std::size_t k = 0; k < series.size(); ++k) {
    const auto& [coefficient, monomial] = series[k];
    if (coefficient.range.lower() >= 0 || monomial.size() < 2 ||
        !std::ranges::all_of(monomial, is_rising_power) || cover_of(series, k) != k) {
      kept.push_back(series[k]);
      continue;
    }
    std::int64_t degree = 0;
    for (const Factor& factor : monomial) degree += factor.growth.power;
    const Number negative = Number::of(Range{coefficient.range.negated_lower, 0.0});
    for (const auto& [scale, growth] : monomial) {
      const Number share = Number::of(Exact{growth.power, 1} / Exact{degree, 1});
      means.push_back({negative * share, times({}, {{scale, {.power = degree}}})});
    }
  }
  return means.empty() ? kept : sum(scales, std::move(kept), means);
}

// Each negative term is taken out of a positive one that outgrows it, from the lowest order up.
double lower_bound_of(const Scales& scales, const Series& given) try {
  Series series = without_mixed_terms(scales, given);
  double negated = 0;
  for (std::size_t k = series.size(); k-- > 0;) {
    const auto& [coefficient, monomial] = series[k];
    const std::size_t cover = least_coefficient(series[k]) < 0 ? cover_of(series, k) : k;
    if (cover == k) {
      negated += (coefficient.range * scales.range_of(monomial)).negated_lower;
    } else {
      Range& greater = series[cover].coefficient.range;
      greater =
          greater + coefficient.range * scales.range_of(over(monomial, series[cover].monomial));
    }
  }
  return -negated;
} catch (const Inexpressible&) {
  return -infinity;
}

}  // namespace

Series constant(const Number& value) { return value.is_zero() ? Series() : Series{{value, {}}}; }

Series scaled(Series series, const Number& factor, const Monomial& monomial) {
  if (factor.is_zero()) return {};
  for (SeriesTerm& term : series) {
    term.coefficient = term.coefficient * factor;
    if (!monomial.empty()) term.monomial = times(term.monomial, monomial);
  }
  return series;
}

Series sum(const Scales& scales, Series a, const Series& b) {
  a.insert(a.end(), b.begin(), b.end());
  return tidied(scales, std::move(a));
}

Series product(const Scales& scales, const Series& a, const Series& b) {
  if (a.size() * b.size() > 10 * most_terms) throw Inexpressible();
  Series terms;
  terms.reserve(a.size() * b.size());
  for (const SeriesTerm& u : a) {
    for (const SeriesTerm& v : b)
      terms.push_back({u.coefficient * v.coefficient, times(u.monomial, v.monomial)});
  }
  return tidied(scales, std::move(terms));
}

Range range_of(const Scales& scales, const Series& series) {
  Range plain{};
  for (const auto& [coefficient, monomial] : series)
    plain = plain + coefficient.range * scales.range_of(monomial);
  if (series.size() < 2) return plain;
  scales.work += std::ssize(series) * std::ssize(series) / 16;
  return intersect(plain, {-lower_bound_of(scales, series),
                           -lower_bound_of(scales, scaled(series, Number::of(-1.0)))});
}

}  // namespace kiteopt::detail::relax::asymptotics
