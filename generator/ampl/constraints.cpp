#include "ampl/constraints.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiteopt::detail::ampl {

void Constraints::add(Op kind, NodeId node, std::string name, Header::Origin origin) {
  conditions_.push({kind, node});
  description_.constraints.push_back(std::move(name));
  header_.origins.push_back(origin);
}

double Constraints::start_of(int variable) const {
  return description_.start.empty() ? 0 : description_.start[variable];
}

NodeId Constraints::new_binary(const std::string& name, bool is_set_at_start) {
  const NodeId binary = graph_.variable(header_.variables + binaries_++);
  description_.variables.push_back(name);
  if (!description_.start.empty()) description_.start.push_back(is_set_at_start ? 1 : 0);
  add(Op::if_integer, binary, "integer(" + name + ')');
  return binary;
}

void Constraints::add_row(int row, NodeId body, Ends ends, const std::string& name) {
  if (ends.lower == ends.upper) return add(Op::if_zero, minus(body, ends.upper), name, {row, 1});
  const bool both = ends.lower > -infinity && ends.upper < infinity;
  if (ends.lower > -infinity)
    add(Op::if_nonpositive, graph_.apply(Op::negate, minus(body, ends.lower)),
        both ? name + ", lower end" : name, {row, -1});
  if (ends.upper < infinity)
    add(Op::if_nonpositive, minus(body, ends.upper), both ? name + ", upper end" : name, {row, 1});
}

// For each finite bound, a binary z says that the variable is there: z · distance ≤ 0, and
// (1 − z) · (±body) ≤ 0.
void Constraints::add_complementarity(int row, NodeId body, int variable, Ends ends,
                                      const std::string& name) {
  for (const double sign : {1.0, -1.0}) {
    const auto with_sign = [&](NodeId id) { return sign > 0 ? id : graph_.apply(Op::negate, id); };
    const double bound = sign > 0 ? ends.lower : ends.upper;
    NodeId excess = with_sign(body);
    if (std::isfinite(bound)) {
      const std::string at_bound = name + (sign > 0 ? ".at_lower" : ".at_upper");
      const NodeId binary = new_binary(at_bound, sign * (start_of(variable) - bound) <= 0);
      const NodeId distance = with_sign(minus(graph_.variable(variable), bound));
      add(Op::if_nonpositive, graph_.apply(Op::multiply, binary, distance), at_bound);
      const NodeId otherwise = graph_.apply(Op::subtract, expressions_.constant(1), binary);
      excess = graph_.apply(Op::multiply, otherwise, excess);
    }
    add(Op::if_nonpositive, excess, name + (sign > 0 ? ", upper end" : ", lower end"), {row, sign});
  }
}

Bounds Constraints::add_variable(int variable, Ends ends) {
  const std::string& name = description_.variables[variable];
  if (header_.kinds[variable] != Kind::real)
    add(Op::if_integer, graph_.variable(variable), "integer(" + name + ')');
  if (ends.lower <= ends.upper) return {ends.lower, ends.upper};
  // A box cannot be empty, but a problem can be infeasible. Bounds have no tolerance, so this is
  // a constraint that none can mend.
  add(Op::if_integer, expressions_.constant(0.5), "the bounds of " + name);
  return {ends.lower, ends.lower};
}

// One binary for each place of the nonzeros is 1. A member that it does not cover is 0.
void Constraints::add_set(const OrderedSet& set, const std::vector<Ends>& sides) {
  const std::string name = "sos" + std::to_string(set.nonzeros) + '_' + std::to_string(++sets_);
  const auto is_nonzero = [this](int variable) { return start_of(variable) != 0; };
  const auto first = std::min<std::ptrdiff_t>(
      std::ranges::find_if(set.members, is_nonzero) - set.members.begin(), set.places() - 1);
  std::vector<NodeId> places(set.places());
  NodeId total = expressions_.constant(0);
  for (int k = 0; k < set.places(); ++k) {
    places[k] = new_binary(name + '(' + std::to_string(k + 1) + ')', k == first);
    total = expressions_.add(total, places[k]);
  }
  add(Op::if_zero, minus(total, 1), name);
  for (int k = 0; k < std::ssize(set.members); ++k) {
    NodeId uncovered = expressions_.constant(1);
    for (int place = std::max(k + 1 - set.nonzeros, 0); place <= k && place < set.places(); ++place)
      uncovered = graph_.apply(Op::subtract, uncovered, places[place]);
    const int member = set.members[k];
    add(sides[member].lower >= 0 ? Op::if_nonpositive : Op::if_zero,
        graph_.apply(Op::multiply, uncovered, graph_.variable(member)),
        name + ", " + description_.variables[member]);
  }
}

}  // namespace kiteopt::detail::ampl
