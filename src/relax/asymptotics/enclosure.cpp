#include "relax/asymptotics/enclosure.hpp"

#include <algorithm>
#include <cmath>

namespace kiteopt::detail::relax::asymptotics {
namespace {

constexpr double least_scale = 4;
// For one box: some hundredths of a second. Nodes past it get their plain enclosures.
constexpr std::int64_t most_work = 200'000;

// Evaluates the nodes of f in one case. A node without a series counts as a constant interval.
class CaseEvaluation {
 public:
  CaseEvaluation(const std::vector<Value>& on_box, Taylor& taylor)
      : values_(on_box),
        series_(on_box.size()),
        touched_(on_box.size()),
        expansion_(scales, taylor) {}

  [[nodiscard]] const Value& value(NodeId id) const { return values_[index(id)]; }

  void compute(NodeId id, const Node& node, bool with_series) {
    const auto is_touched = [&](NodeId operand) {
      return operand != no_node && touched_[index(operand)];
    };
    if (!is_touched(node.a) && !is_touched(node.b) && !is_touched(node.c)) return;
    touched_[index(id)] = true;
    values_[index(id)] = value_of(node, values_);
    ++scales.work;
    if (is_condition(node.op) && has_forbidden_sign(node))
      values_[index(id)].level = regularity::nowhere;
    if (value(id).is_undefined() || !with_series || is_condition(node.op)) return;
    try {
      assign(id, expanded(node));
    } catch (const Inexpressible&) {
      series_[index(id)].clear();
    }
  }

  void assign(NodeId id, Series series) {
    touched_[index(id)] = true;
    Value& known = values_[index(id)];
    const Range own = range_of(scales, series);
    const Range both = intersect(known.number.range, own);
    if (is_crossed(both)) {
      known.level = regularity::nowhere;
      return;
    }
    const bool useful = !is_constant(series) && (is_finite(own) || !is_finite(both));
    const Exact exact =
        series.size() == 1 && is_constant(series) ? series[0].coefficient.exact : Exact();
    known.number = Number::of(exact.is_known() ? exact : known.number.exact, both);
    series_[index(id)] = useful ? std::move(series) : Series();
  }

  Scales scales;

 private:
  static std::size_t index(NodeId id) { return static_cast<std::size_t>(id); }

  [[nodiscard]] Series series_of(NodeId id) const {
    if (id == no_node) return {};
    return series_[index(id)].empty() ? constant(value(id).number) : series_[index(id)];
  }

  // A function that tends to 0 has that in its enclosure. But its monomials are positive.
  [[nodiscard]] bool has_forbidden_sign(const Node& condition) const {
    const Series& series = series_[index(condition.b)];
    if (series.empty() || condition.op != Op::if_nonpositive) return false;
    try {
      const Series factor = scaled(series, Number::of(1.0), over({}, series.front().monomial));
      return range_of(scales, factor).lower() > 0;
    } catch (const Inexpressible&) {
      return false;
    }
  }

  Series expanded(const Node& node) {
    if (!is_choice(node.op))
      return expansion_.of(node.op, series_of(node.a), series_of(node.b),
                           static_cast<int>(node.number));
    // A monomial is positive, where an enclosure may have 0 for an end.
    const Series& condition = series_[index(node.a)];
    const bool positive = value(node.a).number.range.lower() > 0 ||
                          (condition.size() == 1 && condition[0].coefficient.range.lower() > 0);
    if (!positive && value(node.a).number.range.upper > 0) throw Inexpressible();
    return series_of(positive ? node.c : node.b);
  }

  std::vector<Value> values_;
  // Empty for a node that has only its number.
  std::vector<Series> series_;
  // Whether the case may have changed the node.
  std::vector<bool> touched_;
  Expansion expansion_;
};

// Adds the nodes whose squares, with constant factors, sum to this one. Returns whether it is such
// a sum.
bool find_bases(const Graph& graph, NodeId id, std::vector<NodeId>& bases) {
  const Node& node = graph[id];
  if (bases.size() > 4) return false;
  if (node.op == Op::add)
    return find_bases(graph, node.a, bases) && find_bases(graph, node.b, bases);
  if (node.op == Op::multiply && !graph[node.a].varies) return find_bases(graph, node.b, bases);
  if (node.op == Op::hypot) bases.push_back(node.b);
  if (node.op != Op::sqr && node.op != Op::hypot) return false;
  bases.push_back(node.a);
  return true;
}

bool is_at_least(Exact a, Exact b) { return (a - b).is_known() && (a - b).numerator >= 0; }

}  // namespace

Encloser::Encloser(const model::Formulation& formulation, std::span<const ExactSide> sides)
    : model_(formulation.model),
      sides_(sides),
      nodes_(varying_below(model_.graph, model_.root, static_cast<std::size_t>(model_.root) + 1)),
      values_(constant_values(model_, formulation.parameters)),
      origins_(model_, values_, sides) {}

// Above, below and at the origin. These cases hold every point of the problem in the box.
Encloser::Cases Encloser::cases_around(const Origin& origin) {
  const Node& node = model_.graph[origin.node];
  const ExactSide side =
      node.op == Op::variable && !sides_.empty() ? sides_[node.number] : ExactSide();
  const Range offset =
      values_[static_cast<std::size_t>(origin.node)].number.range - origin.place.range;
  Cases cases;
  const auto add_side = [&](Range distance, double sign) {
    const double size = distance.upper <= 1 / least_scale
                            ? 1
                            : std::ldexp(2 * least_scale, std::ilogb(distance.upper));
    cases.push_back({origin.node, origin.place, sign * size, -1,
                     divide_by_positive(exactly(size), at_least(distance, 0.0))});
  };
  if (offset.upper > 0 && !is_at_least(origin.place.exact, side.upper)) add_side(offset, 1);
  if (offset.lower() < 0 && !is_at_least(side.lower, origin.place.exact)) add_side(-offset, -1);
  if (holds_zero(offset)) {
    work_ += std::ssize(nodes_);
    if (!is_undefined_at(origin, model_.graph, nodes_, values_))
      cases.push_back({origin.node, origin.place, 0, 0, {}});
  }
  return cases;
}

// For a sum of squares: either all bases are 0, and so is the sum, or one of them is not 0 and has
// the greatest magnitude. Empty for another origin.
Encloser::Cases Encloser::cases_by_direction(const Origin& origin) {
  std::vector<NodeId> bases;
  if (!origin.place.is_zero() || !find_bases(model_.graph, origin.node, bases) || bases.size() < 2)
    return {};
  Cases cases{{origin.node, {}, 0, 0, {}}};
  for (const NodeId base : bases) {
    if (magnitude(values_[static_cast<std::size_t>(base)].number.range) > 0x1p30) return {};
    for (Substitution& side : cases_around({base, {}})) {
      if (side.size == 0) continue;
      std::ranges::remove_copy(bases, std::back_inserter(side.smaller), base);
      cases.push_back(std::move(side));
    }
  }
  return cases;
}

// Empty unless the variable is so large that it should be a scale.
Encloser::Cases Encloser::cases_at_infinity(NodeId variable, bool overflows) const {
  const Range side = values_[static_cast<std::size_t>(variable)].number.range;
  const double least = mignitude(side);
  if (least < (overflows ? least_scale : 0x1p-4) || (!overflows && magnitude(side) < 0x1p30))
    return {};
  const double size = least >= least_scale ? 1 : std::ldexp(1 / least_scale, std::ilogb(least));
  return {{variable, {}, side.upper > 0 ? size : -size, 1, scale(1 / size, abs(side))}};
}

std::vector<Encloser::Cases> Encloser::choose_cases() {
  constexpr std::size_t most_cases = 32;
  std::vector<Cases> chosen;
  std::size_t combinations = 1;
  const std::vector<Origin> origins = origins_.around(values_);
  for (const Origin& origin : origins) {
    if (magnitude(values_[static_cast<std::size_t>(origin.node)].number.range -
                  origin.place.range) > 0x1p30)
      continue;
    if (work_ > most_work) break;
    Cases cases = goes_by_direction_ ? cases_by_direction(origin) : Cases();
    has_gone_by_direction_ = has_gone_by_direction_ || !cases.empty();
    if (cases.empty()) cases = cases_around(origin);
    if (combinations * cases.size() > most_cases) continue;
    combinations *= cases.size();
    chosen.push_back(std::move(cases));
  }
  const auto is_vast = [&](NodeId id) {
    return !is_finite(values_[static_cast<std::size_t>(id)].number.range);
  };
  const auto is_variable = [&](NodeId id) { return model_.graph[id].op == Op::variable; };
  const auto is_cause = [&](NodeId id) {
    return is_variable(id) ? is_vast(id)
                           : values_[static_cast<std::size_t>(id)].level == regularity::partial &&
                                 !is_condition(model_.graph[id].op);
  };
  const bool overflows =
      std::ranges::any_of(nodes_, is_vast) && std::ranges::none_of(nodes_, is_cause);
  for (const NodeId id : nodes_) {
    if (!is_variable(id) || std::ranges::count(origins, id, &Origin::node) > 0) continue;
    if (Cases far = cases_at_infinity(id, overflows); !far.empty())
      chosen.push_back(std::move(far));
  }
  return chosen;
}

std::vector<Encloser::Cases> Encloser::cases_around_centre() {
  std::vector<Cases> chosen;
  for (const NodeId id : nodes_) {
    const Range side = values_[static_cast<std::size_t>(id)].number.range;
    if (model_.graph[id].op == Op::variable && width(side) > 0 && width(side) < 1)
      chosen.push_back(cases_around({id, Number::of(midpoint(side))}));
  }
  return chosen;
}

Value Encloser::enclose_case(std::span<const Substitution> substitutions) {
  CaseEvaluation evaluation(values_, taylor_);
  std::vector<std::pair<NodeId, Series>> known;
  for (const Substitution& own : substitutions) {
    Series series = constant(own.place);
    if (own.size != 0) {
      const Factor factor{evaluation.scales.add(own.scale), {.power = own.power * unit}};
      series.push_back({Number::of(own.size), {factor}});
      for (const NodeId id : own.smaller)
        known.emplace_back(id, Series{{Number::of(plus_or_minus(std::abs(own.size))), {factor}}});
    }
    known.emplace_back(own.node, std::move(series));
  }
  for (const NodeId id : nodes_) {
    evaluation.compute(id, model_.graph[id], work_ + 4 * evaluation.scales.work < most_work);
    const auto own = std::ranges::find(known, id, &std::pair<NodeId, Series>::first);
    if (own != known.end() && !evaluation.value(id).is_undefined())
      evaluation.assign(id, std::move(own->second));
  }
  work_ += std::ssize(nodes_) + 4 * evaluation.scales.work;
  return evaluation.value(model_.root);
}

Interval Encloser::enclose(std::span<const Interval> box, bool centred) {
  assert_upward_rounding();
  work_ = origins_.work = 0;
  for (const NodeId id : nodes_) {
    const Node& node = model_.graph[id];
    if (node.varies)
      values_[static_cast<std::size_t>(id)] =
          node.a == no_node ? Value{Number::of(broadcast<double>(box[node.number]))}
                            : value_of(node, values_);
  }
  work_ += std::ssize(nodes_);
  std::vector<Cases> all = choose_cases();
  if (all.empty() && centred) all = cases_around_centre();
  std::size_t combinations = 1;
  for (const Cases& cases : all) combinations *= cases.size();
  Interval range = Interval::empty();
  for (std::size_t k = 0; k < combinations; ++k) {
    if (work_ > 2 * most_work) return Interval::entire();
    Cases one;
    std::size_t digits = k;
    for (const Cases& cases : all) {
      one.push_back(cases[digits % cases.size()]);
      digits /= cases.size();
    }
    const Value f = enclose_case(one);
    if (!f.is_undefined())
      range = {std::min(range.lower(), f.number.range.lower()),
               std::max(range.upper(), f.number.range.upper)};
  }
  return range;
}

bool Encloser::refutes(std::span<const Interval> box) {
  goes_by_direction_ = true;
  has_gone_by_direction_ = false;
  if (enclose(box, false).is_empty()) return true;
  if (!has_gone_by_direction_) return false;
  goes_by_direction_ = false;
  const std::int64_t first = work();
  const bool is_empty = enclose(box, false).is_empty();
  work_ += first;
  return is_empty;
}

}  // namespace kiteopt::detail::relax::asymptotics
