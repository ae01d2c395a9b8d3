// What a large lifted problem's search needs to know of its structure.
#include <cmath>
#include <numeric>

#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {
namespace {

bool is_whole(Range number) {
  return holds_for(Op::if_integer, {}, number) && magnitude(number) < 0x1p50;
}

bool has_whole_terms(const Lifted& lifted, const Auxiliary& sum) {
  return std::ranges::all_of(sum.sum.terms, [&](const algebra::LinearTerm& term) {
    return lifted[term.unknown].integer && is_whole(term.factor);
  });
}

// Sums, products and powers of integers are integers, wherever they are defined.
void find_integers(Lifted& lifted) {
  for (Auxiliary& own : lifted.auxiliaries) {
    if (!own.active || own.op == Op::variable) continue;
    const bool is_power = own.op == Op::sqr || (own.op == Op::power && own.exponent > 0);
    own.integer = own.integer ||
                  (own.is_sum() && has_whole_terms(lifted, own) && is_whole(own.sum.constant)) ||
                  (own.op == Op::multiply && lifted[own.a].integer && lifted[own.b].integer) ||
                  (is_power && lifted[own.a].integer);
  }
  const Auxiliary& objective = lifted[lifted.objective];
  if (!has_whole_terms(lifted, objective)) return;
  std::int64_t step = 0;
  for (const algebra::LinearTerm& term : objective.sum.terms)
    step = std::gcd(step, static_cast<std::int64_t>(term.factor.upper));
  lifted.objective_step = static_cast<double>(step);
}

void pass_wishes_down(Lifted& lifted, const Auxiliary& own) {
  const auto give = [&](int k, Range slope) {
    Auxiliary& part = lifted.auxiliaries[k];
    const bool rises = slope.upper > 0;
    const bool falls = slope.lower() < 0;
    part.wants_less = part.wants_less || (rises && own.wants_less) || (falls && own.wants_more);
    part.wants_more = part.wants_more || (rises && own.wants_more) || (falls && own.wants_less);
  };
  for (const auto& [unknown, factor] : own.sum.terms) give(unknown, factor);
  const bool is_increasing = own.op == Op::exp || own.op == Op::log || own.op == Op::sqrt;
  for (const int operand : {own.is_perspective() ? -1 : own.a, own.b, own.c}) {
    if (operand < 0) continue;
    give(operand, is_increasing ? exactly(1.0) : entire<double>());
    Auxiliary& part = lifted.auxiliaries[operand];
    part.has_column =
        part.has_column || (own.is_wanted() && part.active && part.sum.terms.size() > 4);
  }
}

// These are the locks of mixed-integer programming.
void find_wishes(Lifted& lifted) {
  for (int k = 0; k < lifted.size(); ++k) {
    Auxiliary& own = lifted.auxiliaries[k];
    const bool counts = k != lifted.substitution.row;
    own.wants_less =
        counts && (own.integer || own.allowed.upper < infinity || k == lifted.objective);
    own.wants_more = counts && (own.integer || own.allowed.negated_lower < infinity);
  }
  for (int k = lifted.size() - 1; k >= lifted.variables; --k) {
    if (lifted[k].active) pass_wishes_down(lifted, lifted[k]);
  }
}

}  // namespace

void analyze_large(Lifted& lifted) {
  lifted.is_large = true;
  find_wishes(lifted);
  find_integers(lifted);
  lifted.users.assign(lifted.size(), [&](auto visit) {
    for (int k = lifted.variables; k < lifted.size(); ++k) {
      for (const auto& [unknown, factor] : lifted[k].sum.terms)
        visit(unknown, {k, estimate(factor)});
      for (const int operand : {lifted[k].a, lifted[k].b, lifted[k].c}) {
        if (operand >= 0) visit(operand, {k, 0});
      }
    }
  });
}

}  // namespace kiteopt::detail::relax
