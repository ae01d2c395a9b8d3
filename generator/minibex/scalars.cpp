#include "minibex/scalars.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <unordered_set>

#include "core/numbers.hpp"
#include "kiteopt/graph/exact_value.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "kiteopt/solver/generic.hpp"
#include "minibex/domains.hpp"
#include "minibex/order.hpp"

namespace kiteopt::detail::minibex {

void Scalars::spend(std::int64_t steps) {
  constexpr int steps_between_checks = 1 << 12;
  if (steps_ % steps_between_checks + steps >= steps_between_checks) check_limits();
  steps_ += steps;
  if (steps_ > limits_.steps) {
    fail("unrolling the sums, calls and vectors takes more than the limit of " +
         std::to_string(limits_.steps) + " steps");
  }
  if (graph().size() > limits_.nodes) {
    fail("the problem has more than the limit of " + std::to_string(limits_.nodes) + " operations");
  }
}

NodeId Scalars::number() {
  std::string_view text = std::string_view(source_->text).substr(offset);
  text = text.substr(0, decimal_length(text));
  // C++ would take a leading zero for octal.
  while (text.size() > 1 && text[0] == '0' && io::is_digit(text[1])) text.remove_prefix(1);
  const auto [entry, fresh] = numbers_.try_emplace(text, no_node);
  if (!fresh) return entry->second;
  const Constant value = decimal_constant(text);
  if (!is_bounded(value)) fail("this number is too large for a double; infinity is written oo");
  const bool nameless = name_of(value) == unnamed && !is_point(value);
  entry->second = graph().constant(value, nameless ? fresh_name() : name_of(value));
  file_->trace.spellings.try_emplace({graph()[entry->second].number, value.upper()}, text);
  return entry->second;
}

NodeId Scalars::infinite() const {
  return graph().constant({std::numeric_limits<double>::max(), infinity}, name_of_infinity);
}

NodeId Scalars::interval(NodeId lower, NodeId upper) {
  const Interval low = enclose(lower, "a bound");
  const Interval high = enclose(upper, "a bound");
  if (low.lower() > high.upper() || low.lower() == infinity || high.upper() == -infinity) {
    fail("this interval is empty: its bounds are " + print_roughly(low.lower(), 15) + " and " +
         print_roughly(high.upper(), 15));
  }
  if (lower != upper && low.upper() > high.lower() &&
      is_proved_above(*file_, lower, upper, [this](NodeId id) { return facts(id).value; }))
    fail("this interval is empty: its lower bound is slightly above its upper bound");
  // [c, c] with an interval constant is one unknown point, while c itself would count as a set.
  if (lower == upper && graph()[lower].is_constant() && !facts(lower).has_interval) return lower;
  return unknown_in({{low, high}, lower, upper});
}

NodeId Scalars::unknown_in(const Domain& domain) {
  const Interval range{domain.bounds.lower.lower(), domain.bounds.upper.upper()};
  const NodeId id = graph().constant(range, fresh_name());
  if (!is_point(range)) intervals_[id] = domain;
  return id;
}

NodeId Scalars::another(NodeId id) { return facts(id).has_interval ? unknown_in(domain(id)) : id; }

void Scalars::refuse_infinity(NodeId id) const {
  if (id != no_node && is_infinity(graph()[id])) fail("oo can only be the bound of an interval");
}

NodeId Scalars::apply(Op op, NodeId a, NodeId b, NodeId c) {
  for (const NodeId operand : {a, b, c}) refuse_infinity(operand);
  spend(1);
  return graph().apply(op, a, b, c);
}

// The negative of a constant is a constant where it can be, as it is in C++.
NodeId Scalars::negate(NodeId a) {
  if (graph()[a].op != Op::constant) return apply(Op::negate, a);
  const NodeId negated = graph().negated_constant(a);
  if (negated == no_node) return apply(Op::subtract, exact(0), a);
  if (intervals_.contains(a) && !intervals_.contains(negated)) {
    const auto [bounds, lower, upper] = intervals_[a];
    const auto turned = [this](NodeId end) { return end == no_node ? end : negate(end); };
    const Domain mirrored{{-bounds.upper, -bounds.lower}, turned(upper), turned(lower)};
    intervals_[negated] = mirrored;
  }
  return negated;
}

NodeId Scalars::fold_exponent(NodeId base, NodeId exponent) {
  const Node written = graph()[exponent];
  if (written.folded && !is_point(written.value)) suggest_cube_root(base, exponent);
  if (written.varies || written.folded) return exponent;
  const Node node = graph()[base];
  const bool signless = node.op == Op::abs || (node.folded && node.sign != Sign::unknown);
  if (written.has_parameter) {
    if (!signless)
      warn("the exponent is a parameter, so the power is undefined for a base below 0");
    return exponent;
  }
  const Interval value = facts(exponent).value;
  if (is_point(value) && exponents.contains(value)) return exact(value.lower());
  if (!signless && !is_point(value) && may_be_integer(value)) {
    warn(
        "cannot tell whether the exponent is an integer, so the gap may not close where the base "
        "is 0 or less; write it as an integer, or take abs of the base");
  }
  return exponent;
}

void Scalars::suggest_cube_root(NodeId base, NodeId exponent) {
  constexpr int most_looks = 20;
  const Exact power = exact_value(graph(), exponent);
  if (power.denominator != 3 || power.pi_power != 0 || ++cube_roots_ > most_looks) return;
  const Box& box = file_->box;
  for (const NodeId id : nodes_under(base)) {
    if (graph()[id].op == Op::variable && graph()[id].number >= box.size()) return;
  }
  try {
    if (enclose_copy(base).lower() >= 0) return;
  } catch (const std::invalid_argument&) {
    // An exponent that varies became a constant in the copy.
    return;
  }
  const std::string root =
      power.numerator == 1 ? "cbrt(x)" : "cbrt(x)^(" + std::to_string(power.numerator) + ')';
  warn("this power is undefined for a base below 0, and such points are left out; " + root +
       " allows them");
}

WrittenSide Scalars::as_written(const Domain& domain) const {
  const auto bound = [this](Interval range, NodeId id) {
    return WrittenBound(range,
                        id == no_node || is_point(range) ? Exact() : exact_value(graph(), id));
  };
  return {bound(domain.bounds.lower, domain.lower), bound(domain.bounds.upper, domain.upper)};
}

Interval Scalars::enclose(NodeId id, std::string_view what) {
  const Node node = graph()[id];
  if (is_infinity(node)) return node.value.lower() > 0 ? infinity : -infinity;
  if (node.folded) return node.value;
  if (node.varies) fail(std::string(what) + " cannot depend on a variable");
  const Facts& known = facts(id);
  if (known.value.is_empty()) fail(std::string(what) + " is undefined, or too close to it to tell");
  if (node.has_parameter) {
    warn(std::string(what) +
         " takes the parameter's value from the file; --param does not move it");
  }
  return known.value;
}

int Scalars::integer(NodeId id, std::string_view what) {
  const Interval value = enclose(id, what);
  if (!is_small_integer(value)) {
    fail(std::string(what) + " must be exactly an integer, up to 10^9 in size, but this is " +
         (is_point(value) ? print_double(value.lower()) : "in " + print_interval(value)));
  }
  return static_cast<int>(value.lower());
}

Domain Scalars::domain(NodeId id) {
  if (const auto found = intervals_.find(id); found != intervals_.end()) return found->second;
  refuse_infinity(id);
  const Interval value = enclose(id, "a bound");
  if (!facts(id).has_interval) return {{value, value}, id, id};
  if (images_.contains(id)) return {images_[id]};
  for (const NodeId part : nodes_under(id)) {
    const Node node = graph()[part];
    if (node.a == no_node || images_.contains(part) || !facts(part).has_interval) continue;
    constexpr int steps_for_an_image = 100;
    spend(steps_for_an_image);
    std::vector<Bounds> operands;
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (operand != no_node) operands.push_back(set_of(operand));
    }
    const Bounds image = image_of(node.op, operands);
    if (image.lower.is_empty()) fail("a bound is undefined, or too close to it to tell");
    images_[part] = image;
  }
  return {images_[id]};
}

Bounds Scalars::set_of(NodeId id) {
  if (const auto found = intervals_.find(id); found != intervals_.end())
    return found->second.bounds;
  if (const auto found = images_.find(id); found != images_.end()) return found->second;
  const Interval value = enclose(id, "a bound");
  return {value, value};
}

// Operands first.
std::vector<NodeId> Scalars::nodes_under(NodeId id) {
  std::vector<NodeId> found{id};
  std::unordered_set<NodeId> seen{id, no_node};
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Node& node = graph()[found[i]];
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (seen.insert(operand).second) found.push_back(operand);
    }
  }
  std::ranges::sort(found);
  return found;
}

// A copy of the node alone, so the cost does not grow with the rest of the graph.
Interval Scalars::enclose_copy(NodeId id) {
  const Box& box = file_->box;
  Graph copy;
  std::unordered_map<NodeId, NodeId> image{{no_node, no_node}};
  for (const NodeId original : nodes_under(id)) {
    const Node& node = graph()[original];
    if (node.op == Op::parameter) {
      image[original] = copy.constant(file_->description.defaults[node.number], unnamed);
    } else if (node.op == Op::variable) {
      const auto [lower, upper] = box[node.number];
      image[original] = copy.constant(
          {std::min(lower.lower(), largest), std::max(upper.upper(), -largest)}, unnamed);
    } else if (node.op == Op::constant) {
      image[original] = copy.constant(node.value, node.number);
    } else {
      image[original] = copy.apply(node.op, image[node.a], image[node.b], image[node.c]);
    }
  }
  return enclose_constant(copy, image[id]);
}

const Scalars::Facts& Scalars::facts(NodeId id) {
  if (const auto found = facts_.find(id); found != facts_.end()) return found->second;
  Facts known{graph()[id].value};
  for (const NodeId original : nodes_under(id)) {
    constexpr int steps_for_a_node = 10;
    spend(steps_for_a_node);
    known.has_interval = known.has_interval || intervals_.contains(original);
  }
  try {
    if (!graph()[id].folded) known.value = enclose_copy(id);
  } catch (const std::invalid_argument& error) {
    fail(error.what());
  }
  return facts_[id] = known;
}

}  // namespace kiteopt::detail::minibex
