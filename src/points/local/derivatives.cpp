#include "points/local/derivatives.hpp"

#include <algorithm>
#include <cmath>

#include "kiteopt/graph/rules.hpp"
#include "relax/lifting/curve.hpp"

namespace kiteopt::detail::points {
namespace {

template <class T>
T number(Range range) {
  if constexpr (std::is_same_v<T, double>) {
    // An infinite derivative would spoil a whole step.
    return magnitude(range) < 1e150 ? midpoint(range) : std::clamp(estimate(range), -1e20, 1e20);
  } else {
    return range;
  }
}

Range enclosure(double value) { return exactly(value); }
Range enclosure(Range range) { return range; }

// The weight of a square u uᵀ may be lowered.
double least_weight(double weight) { return weight; }
Range least_weight(Range weight) {
  return weight.negated_lower < infinity ? exactly(weight.lower()) : weight;
}

}  // namespace

JetRule::JetRule(Op op, int exponent) {
  Graph& graph = model_.graph;
  Simplifier build(graph);
  const auto operand = [&](int k) { return k < traits(op).arity ? graph.variable(k) : no_node; };
  model_.root = graph.intern({.op = op,
                              .a = operand(0),
                              .b = operand(1),
                              .c = operand(2),
                              .number = static_cast<std::uint64_t>(exponent)});
  const First<Term> first = partials_of<First>(build, model_.root);
  const Second<Term> second = partials_of<Second>(build, model_.root);
  first_ = {first.a.to_node(build), first.b.to_node(build), first.c.to_node(build)};
  second_ = {second.aa.to_node(build), second.ab.to_node(build), second.bb.to_node(build)};
  values_ = std::make_unique<NodeValues>(model_, std::span<const Interval>(), graph.size() - 1);
}

Jet<Range> JetRule::on(std::array<Range, 3> operands) {
  values_->evaluate(std::array{lane(operands[0], 0), lane(operands[1], 0), lane(operands[2], 0)});
  const auto of = [this](NodeId id) { return broadcast<double>((*values_)[id]); };
  Jet<Range> jet{of(model_.root), {}, {}, values_->own_level(model_.root)};
  std::ranges::transform(first_, jet.first.begin(), of);
  std::ranges::transform(second_, jet.second.begin(), of);
  return jet;
}

// Visits each auxiliary that this one is defined by, with the derivative by it.
template <class T>
template <class Visit>
void LiftedDerivatives<T>::for_each_part(int k, Visit visit) const {
  const relax::Auxiliary& own = functions_[k];
  for (const auto& [unknown, factor] : own.sum.terms) visit(unknown, number<T>(factor));
  for (int turn = 0; const int operand : {own.a, own.b, own.c}) {
    if (operand >= 0) visit(operand, jets_[places_[k]].first[turn++]);
  }
}

// Visits the operands of each second derivative that is not 0 for certain, and its place in a Jet.
template <class T>
template <class Visit>
void LiftedDerivatives<T>::for_each_product(int k, Visit visit) const {
  const relax::Auxiliary& own = functions_[k];
  if (own.op != Op::multiply && own.op != Op::divide) visit(own.a, own.a, 0);
  if (own.b >= 0) visit(own.a, own.b, 1);
  if (own.b >= 0 && own.op != Op::multiply) visit(own.b, own.b, 2);
}

template <class T>
LiftedDerivatives<T>::LiftedDerivatives(const relax::Lifted& functions,
                                        std::span<const int> columns, std::span<const int> wanted)
    : functions_(functions),
      values_(functions.size()),
      places_(functions.size(), -1),
      scratch_(columns.size(), T{}) {
  std::vector<char> is_needed(functions.size());
  for (const int k : wanted) is_needed[k] = 1;
  for (int k = functions.size() - 1; k >= functions.variables; --k) {
    if (is_needed[k] == 0) continue;
    const relax::Auxiliary& own = functions[k];
    if (!own.is_sum()) {
      places_[k] = static_cast<int>(jets_.size());
      jets_.emplace_back();
      const bool is_simple = own.op == Op::multiply || own.op == Op::sqr;
      rules_.push_back(
          is_simple ? nullptr
                    : &shared_rules_.try_emplace({own.op, own.exponent}, own.op, own.exponent)
                           .first->second);
      cost_ += is_simple ? 60 : 400 + 4 * traits(own.op).cost;
    }
    for_each_part(k, [&](int part, const T& /*derivative*/) { is_needed[part] = 1; });
  }
  std::vector<int> seen(columns.size(), -1);
  std::vector<int> pattern;
  for (int k = 0; k < functions.size(); ++k) {
    pattern.clear();
    if (k < functions.variables) {
      if (columns[k] >= 0) pattern.push_back(columns[k]);
    } else if (is_needed[k] != 0) {
      needed_.push_back(k);
      for_each_part(k, [&](int part, const T& /*derivative*/) {
        for (const int column : patterns_[part]) {
          if (std::exchange(seen[column], k) != k) pattern.push_back(column);
        }
        cost_ += 50 + 6.0 * static_cast<double>(patterns_[part].size());
      });
    }
    patterns_.add_line(pattern);
  }
  gradients_.assign(patterns_.total(), number<T>(exactly(1.0)));
}

template <class T>
void LiftedDerivatives<T>::evaluate_operation(int k) {
  const relax::Auxiliary& own = functions_[k];
  Jet<T>& jet = jets_[places_[k]];
  const T a = values_[own.a];
  const T b = values_[std::max(own.b, 0)];
  if (own.op == Op::multiply) {
    jet = {a * b, {b, a}, {T{}, number<T>(exactly(1.0))}};
  } else if (own.op == Op::sqr) {
    jet = {number<T>(sqr(enclosure(a))), {a + a}, {number<T>(exactly(2.0))}};
  } else {
    const Jet<Range> found = rules_[places_[k]]->on(
        {enclosure(a), enclosure(b), enclosure(values_[std::max(own.c, 0)])});
    jet.value = number<T>(found.value);
    jet.level = magnitude(found.value) < 1e150 || !std::is_same_v<T, double> ? found.level
                                                                             : regularity::nowhere;
    std::ranges::transform(found.first, jet.first.begin(), number<T>);
    std::ranges::transform(found.second, jet.second.begin(), number<T>);
  }
  values_[k] = jet.value;
}

template <class T>
bool LiftedDerivatives<T>::evaluate(std::span<const T> variables) {
  std::ranges::copy(variables, values_.begin());
  bool is_defined = true;
  for (const int k : needed_) {
    const relax::Auxiliary& own = functions_[k];
    if (own.is_sum()) {
      T sum = number<T>(own.sum.constant);
      for (const auto& [unknown, factor] : own.sum.terms)
        sum = sum + number<T>(factor) * values_[unknown];
      values_[k] = sum;
    } else {
      evaluate_operation(k);
      is_defined = is_defined && (!own.active || jets_[places_[k]].level >= regularity::defined);
    }
    if constexpr (std::is_same_v<T, double>) {
      if (!(std::abs(values_[k]) < 1e200)) return false;
    }
  }
  return is_defined;
}

// A linear operand that is positive at one end of a segment is so up to the other end.
template <class T>
bool LiftedDerivatives<T>::is_smooth(bool but_for_ends) const {
  const auto is_linear = [this](int k) {
    return k < functions_.variables ||
           (functions_[k].is_sum() &&
            std::ranges::all_of(
                functions_[k].sum.terms,
                [this](const auto& term) { return term.unknown < functions_.variables; }));
  };
  return std::ranges::all_of(needed_, [&](int k) {
    const relax::Auxiliary& own = functions_[k];
    if (own.is_sum()) return true;
    if (is_choice(own.op)) return false;
    const int argument = own.op == Op::divide ? own.b : own.a;
    const int other = own.op == Op::divide ? own.a : own.b;
    return jets_[places_[k]].level >= regularity::smooth ||
           (but_for_ends && relax::may_end_at_zero(own.op) && is_linear(argument) &&
            (other < 0 || functions_[other].is_constant()) &&
            enclosure(values_[argument]).lower() == 0);
  });
}

template <class T>
void LiftedDerivatives<T>::differentiate() {
  for (const int k : needed_) {
    for_each_part(k, [this](int part, const T& derivative) {
      const T* entry = gradients_.data() + patterns_.offset(part);
      for (const int column : patterns_[part])
        scratch_[column] = scratch_[column] + derivative * *entry++;
    });
    T* entry = gradients_.data() + patterns_.offset(k);
    for (const int column : patterns_[k]) *entry++ = std::exchange(scratch_[column], T{});
  }
}

template <class T>
std::vector<algebra::SymmetricPlace> LiftedDerivatives<T>::hessian_places() {
  const double most_places = 3e6 + 10.0 * patterns_.total();
  std::vector<algebra::SymmetricPlace> places;
  for (const int k : needed_) {
    const relax::Auxiliary& own = functions_[k];
    if (own.is_sum() || !(traits(own.op).has_second || own.op == Op::multiply)) continue;
    const auto length = static_cast<double>(patterns_[k].size());
    if (length > 4 && static_cast<double>(places.size()) + length * length / 2 > most_places) {
      is_complete_ = false;
      continue;
    }
    curved_.push_back(k);
    for_each_product(k, [&](int a, int b, int which) {
      for (std::size_t u = 0; u < patterns_[a].size(); ++u) {
        for (std::size_t v = which == 1 ? 0 : u; v < patterns_[b].size(); ++v)
          places.push_back({patterns_[a][u], patterns_[b][v]});
      }
    });
  }
  cost_ += 6.0 * static_cast<double>(places.size());
  return places;
}

template <class T>
void LiftedDerivatives<T>::hessian(std::span<T> weights, std::span<T> values) const {
  for (auto k = needed_.rbegin(); k != needed_.rend(); ++k) {
    for_each_part(*k, [&](int part, const T& derivative) {
      weights[part] = weights[part] + weights[*k] * derivative;
    });
  }
  T* value = values.data();
  for (const int k : curved_) {
    for_each_product(k, [&](int a, int b, int which) {
      const bool is_mixed = which == 1;
      const T whole = weights[k] * jets_[places_[k]].second[which];
      const T weight = is_mixed ? whole : least_weight(whole);
      const std::span<const T> left = gradient(a);
      const std::span<const T> right = gradient(b);
      for (std::size_t u = 0; u < left.size(); ++u) {
        const T factor = weight * left[u];
        for (std::size_t v = is_mixed ? 0 : u; v < right.size(); ++v) {
          const T product = factor * right[v];
          *value++ = is_mixed && patterns_[a][u] == patterns_[b][v] ? product + product : product;
        }
      }
    });
  }
}

template class LiftedDerivatives<double>;
template class LiftedDerivatives<Range>;

}  // namespace kiteopt::detail::points
