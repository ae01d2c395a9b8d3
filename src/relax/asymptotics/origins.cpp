#include "relax/asymptotics/origins.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <set>
#include "core/sorting.hpp"

namespace kiteopt::detail::relax::asymptotics {
namespace {

bool may_have_pole(Op op) {
  constexpr std::array with_poles{Op::divide, Op::pow,   Op::pow_by_constant, Op::log,
                                  Op::log1p,  Op::log2,  Op::log10,           Op::tan,
                                  Op::atanh,  Op::lgamma};
  return std::ranges::find(with_poles, op) != with_poles.end();
}

// About the fraction with the least denominator from `low` to `high`, by continued fractions.
Exact simplest_between(double low, double high, int depth = 16) {
  if (high < 0) return -simplest_between(-high, -low, depth);
  if (low <= 0) return {0, 1};
  if (depth == 0 || low > 0x1p50) return {};
  const auto whole = static_cast<std::int64_t>(std::ceil(low));
  if (std::ceil(low) <= high) return {whole, 1};
  const double below = std::ceil(low) - 1;
  return Exact{whole - 1, 1} +
         Exact{1, 1} / simplest_between(1 / (high - below), 1 / (low - below), depth - 1);
}

bool reaches(Range range, const Number& place) { return holds_zero(range - place.range); }

}  // namespace

std::vector<NodeId> varying_below(const Graph& graph, NodeId top, std::size_t most) {
  std::set<NodeId, std::greater<>> found{top};
  for (const NodeId id : found) {
    if (found.size() > most) return {};
    for (const NodeId operand : {graph[id].a, graph[id].b, graph[id].c}) {
      if (operand != no_node && graph[operand].varies) found.insert(operand);
    }
  }
  return {found.rbegin(), found.rend()};
}

bool is_undefined_at(const Origin& origin, const Graph& graph, std::span<const NodeId> nodes,
                     std::vector<Value>& values) {
  const auto value = [&](NodeId id) -> Value& { return values[static_cast<std::size_t>(id)]; };
  std::vector<std::pair<NodeId, Value>> before;
  for (const NodeId id : nodes) {
    if (id < origin.node || (id > origin.node && graph[id].a == no_node)) continue;
    before.emplace_back(id, value(id));
    value(id) = id == origin.node ? Value{origin.place} : value_of(graph[id], values);
  }
  const bool undefined = value(nodes.back()).is_undefined();
  for (const auto& [id, old] : before) value(id) = old;
  return undefined;
}

Origins::Origins(const Model& model, std::span<const Value> values,
                 std::span<const ExactSide> sides)
    : graph_(model.graph), sides_(sides) {
  constexpr std::size_t most_constants = 100;
  const Array<bool> used = used_by(graph_, model.root);
  for (NodeId id = 0; id <= model.root; ++id) {
    if (!used[id]) continue;
    const Number& number = values[static_cast<std::size_t>(id)].number;
    if (graph_[id].varies && may_have_pole(graph_[id].op)) poles_.push_back({id});
    if (!graph_[id].varies && (number.exact.is_known() || width(number.range) == 0) &&
        constants_.size() < most_constants)
      constants_.insert(constants_.end(), {number, -number});
  }
}

std::vector<Number> Origins::candidates(NodeId node, Range range) const {
  constexpr std::size_t most = 8;
  // The margin takes in a place that an end of the range has just missed.
  const Range near = range + plus_or_minus(0x1p-48 * magnitude(range));
  const Range turns = near / broadcast<double>(pi_enclosure);
  std::vector<Exact> simple{simplest_between(near.lower(), near.upper),
                            simplest_between(turns.lower(), turns.upper) * Exact{1, 1, 1}};
  if (graph_[node].op == Op::variable && !sides_.empty())
    simple.insert(simple.end(),
                  {sides_[graph_[node].number].lower, sides_[graph_[node].number].upper});
  std::vector<Number> found;
  const auto offer = [&](const Number& place) {
    const auto is_alike = [&](const Number& other) {
      return (other.exact - place.exact).is_zero();
    };
    if (reaches(range, place) && found.size() < most && std::ranges::none_of(found, is_alike))
      found.push_back(place);
  };
  for (const Exact place : simple) {
    if (place.is_known()) offer(Number::of(place));
  }
  for (const Number& place : constants_) offer(place);
  return found;
}

// Returns whether it has found an origin for this node.
bool Origins::search(Pole& pole, NodeId node, Range range, std::vector<Value>& values) {
  constexpr std::size_t most_known = 32;
  if (magnitude(range) > 0x1p60) return false;
  for (const Origin& origin : pole.known) {
    if (origin.node == node && reaches(range, origin.place)) return true;
  }
  for (const Number& place : candidates(node, range)) {
    work += std::ssize(pole.below);
    if (!is_undefined_at({node, place}, graph_, pole.below, values)) continue;
    if (pole.known.size() == most_known) pole.known.erase(pole.known.begin());
    pole.known.push_back({node, place});
    return any_known_ = true;
  }
  return false;
}

// Variables are best, since all else can be expanded in them. If none will do, as for x² + y², the
// lowest node that does serves.
std::vector<Origin> Origins::origins_of(Pole& pole, std::vector<Value>& values) {
  constexpr std::size_t most_nodes = 300;
  constexpr double near = 0.25;
  constexpr std::int64_t most_work = 50'000;
  const auto is_variable = [&](NodeId id) { return graph_[id].op == Op::variable; };
  if (values[static_cast<std::size_t>(pole.node)].level == regularity::partial &&
      work < most_work) {
    if (pole.below.empty()) pole.below = varying_below(graph_, pole.node, most_nodes);
    work += pole.below.empty() ? std::int64_t{most_nodes} : std::ssize(pole.below);
    const auto range = [&](NodeId id) { return values[static_cast<std::size_t>(id)].number.range; };
    bool found = false;
    for (const NodeId id : pole.below)
      found = (is_variable(id) && search(pole, id, range(id), values)) || found;
    // A high power underflows some way from its root. So the range of a small node is taken to 0.
    for (const NodeId id : pole.below) {
      const Range reach = magnitude(range(id)) < near / 8 ? hull(range(id), Range{}) : range(id);
      found = found || (!is_variable(id) && id != pole.node && search(pole, id, reach, values));
    }
  }
  const auto rank = [&](const Origin& origin) {
    const double distance =
        mignitude(values[static_cast<std::size_t>(origin.node)].number.range - origin.place.range);
    return std::pair(distance, !is_variable(origin.node));
  };
  std::vector<Origin> chosen;
  for (const Origin& origin : pole.known) {
    if (rank(origin).first <= near) chosen.push_back(origin);
  }
  sort_stably(chosen, rank);
  const auto by_variable = [&](const Origin& origin) { return is_variable(origin.node); };
  const auto variable = std::ranges::find_if(chosen, by_variable);
  if (variable != chosen.end() && (rank(*variable).first == 0 || rank(chosen[0]).first > 0)) {
    std::erase_if(chosen, std::not_fn(by_variable));
  } else if (!chosen.empty()) {
    chosen.resize(1);
  }
  return chosen;
}

std::vector<Origin> Origins::around(std::vector<Value>& values) {
  std::vector<Origin> all;
  for (Pole& pole : poles_) {
    for (const Origin& origin : origins_of(pole, values)) all.push_back(origin);
  }
  const auto distance = [&](const Origin& origin) {
    return std::pair(
        origin.node,
        mignitude(values[static_cast<std::size_t>(origin.node)].number.range - origin.place.range));
  };
  sort_stably(all, distance);
  all.erase(std::ranges::unique(all, {}, &Origin::node).begin(), all.end());
  return all;
}

}  // namespace kiteopt::detail::relax::asymptotics
