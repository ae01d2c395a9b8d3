#include "relax/lifting/identities.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

namespace kiteopt::detail::relax {
namespace {

void require_zero(Quantities& quantities, model::LinearForm form) {
  tidy(form);
  const int sum = quantities.new_sum(std::move(form));
  quantities[sum].allowed = {};
  quantities.activate(sum);
}

// A product of powers of positive numbers is exp(Σ pᵢ log xᵢ). A sum of those is convex in the
// logarithms, as in a geometric program (Duffin, Peterson and Zener 1967).
class Monomials {
 public:
  Monomials(Quantities& quantities, std::span<const Range> ranges)
      : quantities_(quantities), ranges_(ranges), powers_(ranges.size()), whole_(ranges.size()) {
    for (int k = 0; k < std::ssize(ranges); ++k) {
      const Quantity& own = quantities[k];
      if (!own.active) continue;
      powers_[k] = powers_of(own);
      if (powers_[k]) continue;
      if (ranges[k].lower() > 0) powers_[k] = model::LinearForm{{{k, unity}}};
      if (own.a >= 0) whole_[own.a] = 1;
      for (const algebra::LinearTerm& term : own.sum.terms) whole_[term.unknown] = 1;
    }
  }

  void add_identities(int most_quantities) {
    for (int k = 0; k < std::ssize(ranges_) && quantities_.size() < most_quantities; ++k) {
      const bool used = whole_[k] != 0 || quantities_[k].is_constrained();
      if (!used || !powers_[k] || !is_worth_it(*powers_[k])) continue;
      model::LinearForm exponent = *powers_[k];
      for (algebra::LinearTerm& term : exponent.terms)
        term.unknown = quantities_.apply(Op::log, term.unknown);
      tidy(exponent);
      const int twin = quantities_.apply(Op::exp, quantities_.of(exponent));
      require_zero(quantities_, {{{k, unity}, {twin, -unity}}});
    }
  }

 private:
  // The envelope of x y or x / y is as tight as any.
  static bool is_worth_it(const model::LinearForm& powers) {
    const auto is_plain = [](const algebra::LinearTerm& term) {
      return magnitude(term.factor) == 1;
    };
    return std::ssize(powers.terms) >= (std::ranges::all_of(powers.terms, is_plain) ? 3 : 2);
  }

  std::optional<model::LinearForm> powers_of(const Quantity& own) {
    switch (own.op) {
      case Op::multiply: return combine({{own.a, unity}, {own.b, unity}});
      case Op::divide:
        if (quantities_[own.a].is_constant() && width(ranges_[own.a]) == 0 &&
            ranges_[own.a].upper == 1)
          return combine({{own.b, -unity}});
        return combine({{own.a, unity}, {own.b, -unity}});
      case Op::sqr: return combine({{own.a, exactly(2.0)}});
      case Op::sqrt: return combine({{own.a, exactly(0.5)}});
      case Op::power: return combine({{own.a, exactly<double>(own.exponent)}});
      case Op::pow:
      case Op::pow_by_constant:
        if (quantities_[own.b].is_constant())
          return combine({{own.a, quantities_[own.b].sum.constant}});
        return std::nullopt;
      default: return std::nullopt;
    }
  }

  std::optional<model::LinearForm> combine(std::initializer_list<algebra::LinearTerm> parts) {
    constexpr std::size_t most_factors = 200;
    model::LinearForm powers;
    for (const auto& [part, power] : parts) {
      if (!powers_[part] || powers_[part]->terms.size() > most_factors) return std::nullopt;
      add_to(powers, power, *powers_[part]);
    }
    tidy(powers);
    return powers;
  }

  Quantities& quantities_;
  std::span<const Range> ranges_;
  // For a positive quantity, its factors with their powers.
  std::vector<std::optional<model::LinearForm>> powers_;
  // Whether it is used as more than a factor.
  std::vector<char> whole_;
};

// A linear constraint times z is z · Σ aᵢ xᵢ = Σ aᵢ (z xᵢ) (Sherali and Alameddine 1992). It is
// added where those products are there already, or for an equation all but one.
class Expansions {
 public:
  explicit Expansions(Quantities& quantities) : quantities_(quantities), given_(quantities.size()) {
    for (int k = 0; k < given_; ++k) {
      const Quantity& own = quantities[k];
      if (!own.active || (own.op != Op::multiply && own.op != Op::sqr)) continue;
      note(own.a, own.op == Op::sqr ? own.a : own.b);
    }
  }

  void add_identities(int most_quantities) {
    for (int s = 0; s < given_ && quantities_.size() < most_quantities; ++s) {
      const Quantity& own = quantities_[s];
      if (!own.is_sum() || !own.is_constrained()) continue;
      const auto terms = std::ssize(own.sum.terms);
      const bool equation = magnitude(own.allowed) < infinity;
      std::map<int, int> known;
      for (const algebra::LinearTerm& term : own.sum.terms) {
        for (const int z : partners_[term.unknown]) ++known[z];
      }
      for (const auto& [z, count] : known) {
        if (count >= 2 && terms - count <= (equation ? 1 : 0) &&
            quantities_.size() < most_quantities)
          expand(z, s);
      }
    }
  }

 private:
  void note(int a, int b) {
    partners_[a].insert(b);
    partners_[b].insert(a);
  }

  void expand(int z, int s) {
    const model::LinearForm sum = quantities_[s].sum;
    if (!std::ranges::all_of(sum.terms,
                             [&](auto term) { return quantities_[term.unknown].active; }))
      return;
    model::LinearForm form{{{quantities_.product(z, s), -unity}}};
    add_to(form, sum.constant, quantities_.form_of(z));
    for (const auto& [x, factor] : sum.terms) {
      form.terms.push_back({quantities_.product(z, x), factor});
      note(z, x);
    }
    require_zero(quantities_, std::move(form));
  }

  Quantities& quantities_;
  int given_;
  // For each quantity, those that it is multiplied by.
  std::map<int, std::set<int>> partners_;
};

}  // namespace

void add_identities(Quantities& quantities, std::span<const Range> ranges) {
  const int most_quantities = quantities.size() + 400;
  Monomials monomials(quantities, ranges);
  Expansions(quantities).add_identities(most_quantities);
  monomials.add_identities(most_quantities);
}

}  // namespace kiteopt::detail::relax
