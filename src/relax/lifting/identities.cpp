#include "relax/lifting/identities.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

namespace kiteopt::detail::relax {
namespace {

void require_zero(Auxiliaries& auxiliaries, model::LinearForm form) {
  normalize(form);
  const int sum = auxiliaries.new_sum(std::move(form));
  auxiliaries[sum].allowed = {};
  auxiliaries[sum].is_redundant = true;
  auxiliaries.activate(sum);
}

// A product of powers of positive numbers is exp(Σ pᵢ log xᵢ). A sum of those is convex in the
// logarithms, as in a geometric program (Duffin, Peterson and Zener 1967).
class Monomials {
 public:
  Monomials(Auxiliaries& auxiliaries, std::span<const Range> ranges)
      : auxiliaries_(auxiliaries),
        ranges_(ranges),
        powers_(ranges.size()),
        stands_alone_(ranges.size()) {
    for (int k = 0; k < std::ssize(ranges); ++k) {
      const Auxiliary& own = auxiliaries[k];
      if (!own.active) continue;
      powers_[k] = powers_of(own);
      if (powers_[k]) continue;
      if (ranges[k].lower() > 0) powers_[k] = model::LinearForm{{{k, unity}}};
      if (own.a >= 0) stands_alone_[own.a] = 1;
      for (const algebra::LinearTerm& term : own.sum.terms) stands_alone_[term.unknown] = 1;
    }
  }

  void add_identities(int most_auxiliaries) {
    for (int k = 0; k < std::ssize(ranges_) && auxiliaries_.size() < most_auxiliaries; ++k) {
      const bool used = stands_alone_[k] != 0 || auxiliaries_[k].is_constrained();
      if (!used || !powers_[k] || !is_worth_it(*powers_[k])) continue;
      model::LinearForm exponent = *powers_[k];
      for (algebra::LinearTerm& term : exponent.terms)
        term.unknown = auxiliaries_.apply(Op::log, term.unknown);
      require_zero(auxiliaries_, {{{k, unity}, {auxiliaries_.exponential(exponent), -unity}}});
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

  std::optional<model::LinearForm> powers_of(const Auxiliary& own) {
    switch (own.op) {
      case Op::multiply: return combine({{own.a, unity}, {own.b, unity}});
      case Op::divide:
        if (auxiliaries_[own.a].is_constant() && width(ranges_[own.a]) == 0 &&
            ranges_[own.a].upper == 1)
          return combine({{own.b, -unity}});
        return combine({{own.a, unity}, {own.b, -unity}});
      case Op::sqr: return combine({{own.a, exactly(2.0)}});
      case Op::sqrt: return combine({{own.a, exactly(0.5)}});
      case Op::power: return combine({{own.a, exactly<double>(own.exponent)}});
      case Op::pow:
      case Op::pow_by_constant:
        if (auxiliaries_[own.b].is_constant())
          return combine({{own.a, auxiliaries_[own.b].sum.constant}});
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
    normalize(powers);
    return powers;
  }

  Auxiliaries& auxiliaries_;
  std::span<const Range> ranges_;
  // For a positive auxiliary, its factors with their powers.
  std::vector<std::optional<model::LinearForm>> powers_;
  // Whether it is used as more than a factor.
  std::vector<char> stands_alone_;
};

// Reformulation-linearization (Sherali and Alameddine 1992): a linear constraint times z is
// z · Σ aᵢ xᵢ = Σ aᵢ (z xᵢ). It needs all those products to exist, or for an equation all but one.
class RltProducts {
 public:
  explicit RltProducts(Auxiliaries& auxiliaries)
      : auxiliaries_(auxiliaries), original_size_(auxiliaries.size()) {
    for (int k = 0; k < original_size_; ++k) {
      const Auxiliary& own = auxiliaries[k];
      if (!own.active || (own.op != Op::multiply && own.op != Op::sqr)) continue;
      add_partners(own.a, own.op == Op::sqr ? own.a : own.b);
    }
  }

  void add_identities(int most_auxiliaries) {
    for (int s = 0; s < original_size_ && auxiliaries_.size() < most_auxiliaries; ++s) {
      const Auxiliary& own = auxiliaries_[s];
      if (!own.is_sum() || !own.is_constrained()) continue;
      const auto terms = std::ssize(own.sum.terms);
      const bool equation = magnitude(own.allowed) < infinity;
      std::map<int, int> known;
      for (const algebra::LinearTerm& term : own.sum.terms) {
        for (const int z : partners_[term.unknown]) ++known[z];
      }
      for (const auto& [z, count] : known) {
        if (count >= 2 && terms - count <= (equation ? 1 : 0) &&
            auxiliaries_.size() < most_auxiliaries)
          expand(z, s);
      }
    }
  }

 private:
  void add_partners(int a, int b) {
    partners_[a].insert(b);
    partners_[b].insert(a);
  }

  void expand(int z, int s) {
    const model::LinearForm sum = auxiliaries_[s].sum;
    if (!std::ranges::all_of(sum.terms,
                             [&](auto term) { return auxiliaries_[term.unknown].active; }))
      return;
    model::LinearForm form{{{auxiliaries_.product(z, s), -unity}}};
    add_to(form, sum.constant, auxiliaries_.form_of(z));
    for (const auto& [x, factor] : sum.terms) {
      form.terms.push_back({auxiliaries_.product(z, x), factor});
      add_partners(z, x);
    }
    require_zero(auxiliaries_, std::move(form));
  }

  Auxiliaries& auxiliaries_;
  int original_size_;
  // For each auxiliary, those that it is multiplied by.
  std::map<int, std::set<int>> partners_;
};

}  // namespace

void add_identities(Auxiliaries& auxiliaries, std::span<const Range> ranges) {
  const int most_auxiliaries = auxiliaries.size() + 400;
  Monomials monomials(auxiliaries, ranges);
  RltProducts(auxiliaries).add_identities(most_auxiliaries);
  monomials.add_identities(most_auxiliaries);
}

}  // namespace kiteopt::detail::relax
