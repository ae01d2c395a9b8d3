#include "relax/lifting/auxiliaries.hpp"

#include <algorithm>
#include <utility>

#include "core/sorting.hpp"

namespace kiteopt::detail::relax {

void add_to(model::LinearForm& target, Range factor, const model::LinearForm& form) {
  target.constant = target.constant + factor * form.constant;
  for (const algebra::LinearTerm& term : form.terms)
    target.terms.push_back({term.unknown, factor * term.factor});
}

void normalize(model::LinearForm& form) {
  std::vector<algebra::LinearTerm>& terms = form.terms;
  if (!std::ranges::is_sorted(terms, {}, &algebra::LinearTerm::unknown))
    sort_stably(terms, &algebra::LinearTerm::unknown);
  std::size_t count = 0;
  for (const algebra::LinearTerm& term : terms) {
    if (count > 0 && terms[count - 1].unknown == term.unknown) {
      terms[count - 1].factor = terms[count - 1].factor + term.factor;
    } else {
      terms[count++] = term;
    }
  }
  terms.resize(count);
  std::erase_if(terms, [](const algebra::LinearTerm& term) { return magnitude(term.factor) == 0; });
}

int Auxiliaries::new_sum(model::LinearForm form) {
  all_.push_back({.op = Op::add, .sum = std::move(form)});
  return size() - 1;
}

int Auxiliaries::of(const model::LinearForm& form) {
  std::vector<double> key{form.constant.upper};
  for (const auto& [unknown, factor] : form.terms) {
    if (width(factor) != 0) return new_sum(form);
    key.insert(key.end(), {factor.upper, static_cast<double>(unknown)});
  }
  if (width(form.constant) != 0) return new_sum(form);
  if (key.size() == 3 && key[0] == 0 && key[1] == 1) return form.terms[0].unknown;
  const auto [place, is_new] = sums_.try_emplace(std::move(key), size());
  return is_new ? new_sum(form) : place->second;
}

int Auxiliaries::apply(Op op, int a, int b, int c, int exponent) {
  const auto [place, is_new] = operations_.try_emplace({op, a, b, c, exponent}, size());
  if (is_new) all_.push_back({op, a, b, c, exponent});
  return place->second;
}

int Auxiliaries::product(int a, int b) {
  return a == b ? apply(Op::sqr, a) : apply(Op::multiply, std::min(a, b), std::max(a, b));
}

int Auxiliaries::exponential(model::LinearForm exponent) {
  normalize(exponent);
  return apply(Op::exp, of(exponent));
}

model::LinearForm Auxiliaries::form_of(int k) const {
  return all_[k].is_sum() ? all_[k].sum : model::LinearForm{{{k, unity}}};
}

void Auxiliaries::activate(int k) {
  for (std::vector<int> left{k}; !left.empty();) {
    Auxiliary& own = all_[left.back()];
    left.pop_back();
    if (std::exchange(own.active, true) || is_choice(own.op)) continue;
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0) left.push_back(operand);
    }
    for (const algebra::LinearTerm& term : own.sum.terms) {
      if (!holds_zero(term.factor)) left.push_back(term.unknown);
    }
  }
}

Lifted Auxiliaries::needed(Lifted named) const {
  std::vector<char> used(all_.size());
  for (int k = size() - 1; k >= 0; --k) {
    const Auxiliary& own = all_[k];
    if (own.active || k < variables_) used[k] = 1;
    if (used[k] == 0) continue;
    for (const int operand : {own.a, own.b, own.c}) {
      if (operand >= 0) used[operand] = 1;
    }
    for (const algebra::LinearTerm& term : own.sum.terms) used[term.unknown] = 1;
  }
  Lifted lifted = std::move(named);
  lifted.variables = variables_;
  std::vector<int> place(all_.size());
  for (int k = 0; k < size(); ++k) {
    if (used[k] == 0) continue;
    place[k] = lifted.size();
    Auxiliary& own = lifted.auxiliaries.emplace_back(all_[k]);
    for (int* operand : {&own.a, &own.b, &own.c}) *operand = *operand < 0 ? -1 : place[*operand];
    for (algebra::LinearTerm& term : own.sum.terms) term.unknown = place[term.unknown];
  }
  for (int* index : {&lifted.objective, &lifted.substitution.row})
    *index = *index < 0 ? -1 : place[*index];
  for (int& function : lifted.functions) function = place[function];
  return lifted;
}

}  // namespace kiteopt::detail::relax
