#include "coordinator/stages.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>
#include <set>
#include <string>

#include "core/formula_text.hpp"
#include "core/limits.hpp"
#include "core/node_values.hpp"
#include "core/numbers.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "kiteopt/solver/batch.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::coordinator {
namespace {

std::string roughly(double value) { return print_roughly(value == 0 ? 0 : value, 6); }

std::string variable_name(std::size_t index) { return "x[" + std::to_string(index) + ']'; }

// Such as " for x[0] near 1, x[2] in [3, inf]".
std::string place_of(const std::vector<Interval>& box, const std::set<std::size_t>& variables) {
  std::string place;
  for (const std::size_t i : variables) {
    const std::string lower = roughly(box[i].lower());
    const std::string upper = roughly(box[i].upper());
    place += (place.empty() ? " for " : ", ") + variable_name(i) +
             (lower == upper ? " near " + lower : " in [" + lower + ", " + upper + ']');
  }
  return place;
}

bool is_vast(Interval side) { return !Interval(-1e15, 1e15).contains(side); }

std::string names_of(auto&& variables) {
  std::string names;
  for (const std::size_t i : variables) names += (names.empty() ? "" : ", ") + variable_name(i);
  return names;
}

constexpr std::size_t most_named = 6;

struct Obstacle {
  // For Result::obstacle.
  std::string name;
  std::string note;
};

class Diagnosis {
 public:
  Diagnosis(const model::Formulation& formulation, const SearchInput& input)
      : input_(input),
        model_(formulation.model),
        parameters_(formulation.parameters),
        top_(model::top_of(formulation)),
        values_(model_, formulation.parameters, top_),
        evaluations_left_(std::max(20'000'000 / (top_ + 1), 2)) {}

  // Follows a half without a bound, for as long as there is one.
  void shrink(std::vector<Interval>& box) {
    constexpr int most_rounds = 64;
    for (int round = 0; round < most_rounds; ++round) {
      for (std::size_t i = 0; i < box.size() && evaluations_left_ > 100; ++i) {
        const Interval side = box[i];
        if (!is_bounded(side)) continue;
        const double cut = side.contains(0.0) && round == 0 ? 0 : point_within(side, 0.5);
        box[i] = {side.lower(), cut};
        if (evaluate(box).lower() > -infinity) box[i] = {cut, side.upper()};
        if (evaluate(box).lower() > -infinity) box[i] = side;
      }
    }
  }

  std::string describe(const std::vector<Interval>& box, const char* bound) {
    evaluate(box);
    const auto [origin, clash] = trace();
    variables_ = variables_under(clash == no_node ? origin : clash);
    const std::string places = place_of(box, variables_);
    const std::string vast =
        names_of(variables_ | std::views::filter([&](std::size_t i) { return is_vast(box[i]); }));
    const Node& node = model_.graph[origin];
    const char* const pole = pole_of(node);
    std::string cause = text_of(origin);
    cause += pole != nullptr ? pole : (node.op == Op::variable ? " is infinite" : " overflows");
    if (clash != no_node) cause += ", and " + text_of(clash) + " has two infinite operands";
    std::string cure = "Choose bounds that keep away from that place, or rewrite the formula.";
    if (pole == nullptr && !vast.empty())
      cure = "Give " + vast + " finite bounds of ordinary size.";
    if (pole == nullptr && vast.empty())
      cure = "Scale the formula, so that its values fit in a double.";
    return std::string("No finite ") + bound + " bound was proved" + places + ". There " + cause +
           ". " + cure;
  }

  // Why a finite bound of this box does not rise. Rounding is blamed only if nothing else is there.
  Obstacle find_obstacle(const std::vector<Interval>& box) {
    evaluate(box);
    std::set<std::size_t> vast;
    bool infinite = false;
    for (NodeId id = 0; id <= top_ && vast.size() < most_named; ++id) {
      const Node& node = model_.graph[id];
      if (node.op != Op::variable) continue;
      const bool unbounded = !is_bounded(input_.sides[node.number].outer);
      if (!is_vast(box[node.number]) && !(unbounded && box[node.number].width() > 1e6)) continue;
      vast.insert(node.number);
      infinite = infinite || unbounded;
    }
    // A number that is large but well located is no cause.
    const auto is_spread = [&](std::size_t i) {
      return !(box[i].width() < 1e-3 * std::abs(box[i].lower())) ||
             std::abs(box[i].lower()) > 1e100;
    };
    const std::string start = "The gap stays open";
    if (infinite || std::ranges::any_of(vast, is_spread)) {
      return {infinite ? "an infinite range" : "a vast range",
              start + place_of(box, vast) + ". Give " + names_of(vast) +
                  " finite bounds of ordinary size."};
    }
    for (NodeId id = 0; id <= top_; ++id) {
      const Node& node = model_.graph[id];
      if (!node.varies || node.a == no_node || is_condition(node.op) ||
          values_.own_level(id) >= regularity::continuous)
        continue;
      const std::string there =
          start + place_of(box, variables_under(id)) + ". There " + text_of(id);
      const std::string cure =
          ". Choose bounds that keep away from that place, or rewrite the formula.";
      if (node.op == Op::divide && values_[node.a].contains(0.0))
        return {"a 0/0", there + " may be 0/0" + cure};
      if (const char* const pole = pole_of(node)) return {"a pole", there + pole + cure};
      if (values_.own_level(id) >= regularity::defined)
        return {"a jump", there + " may jump" + cure};
      return {"the edge of the domain", there + " may be undefined" + cure};
    }
    const bool has_interval = std::ranges::any_of(parameters_, [](Interval parameter) {
      return parameter.width() > 1e-12 * std::abs(parameter.lower());
    });
    return {has_interval ? "a parameter's width, or rounding in double precision,"
                         : "rounding in double precision",
            ""};
  }

  // Whether any operation may be at a pole in the search box. If not, and the box is finite, f is
  // bounded, and only overflows.
  bool meets_pole() {
    evaluate(outer_box(input_.sides));
    const Array<bool> used = used_by(model_.graph, model_.root);
    for (NodeId id = 0; id <= model_.root; ++id) {
      if (used[id] && !is_bounded(values_[id]) && pole_of(model_.graph[id]) != nullptr) return true;
    }
    return false;
  }

  // Towards a pole or an infinite end, f falls by as much each time that the way shrinks by a
  // factor. Where it has a limit, those falls die away.
  bool keeps_falling(const std::vector<double>& point) {
    std::vector<Interval> box(point.begin(), point.end());
    std::vector<std::size_t> order(variables_.begin(), variables_.end());
    for (std::size_t i = 0; i < point.size(); ++i) order.push_back(i);
    for (const std::size_t i : order) {
      const double at = point[i];
      const double size = std::max(std::abs(at), std::numeric_limits<double>::denorm_min());
      if (size > 1e100 && falls_along(box, i, {at, 0x1p-8 * at, 0x1p-16 * at, 0x1p-24 * at}))
        return true;
      for (const double share : {0x1p-52, 0x1p-46, 0x1p-40, 1.0}) {
        if (share == 1 && size > 1e-100) continue;
        for (const double step : {share * size, -(share * size)}) {
          if (falls_along(box, i, {at, at + 0x1p8 * step, at + 0x1p16 * step, at + 0x1p24 * step}))
            return true;
        }
      }
    }
    return false;
  }

 private:
  Interval evaluate(const std::vector<Interval>& box) {
    --evaluations_left_;
    return values_.evaluate(box);
  }

  bool falls_along(std::vector<Interval>& box, std::size_t i, const std::array<double, 4>& places) {
    if (evaluations_left_ < 0 || !input_.sides[i].outer.contains(places.back())) return false;
    std::array<Interval, 4> f;
    // The first place is the last, so the box is left as it was.
    for (std::size_t k = f.size(); k-- > 0;) {
      box[i] = places[k];
      f[k] = evaluate(box);
    }
    const auto rise = [&](std::size_t k) { return f[k + 1] - f[k]; };
    return rise(2).lower() > 0 && rise(1).lower() >= 0.6 * rise(2).upper() &&
           f[1].lower() - f[0].upper() >= 0.6 * rise(1).upper();
  }

  struct Culprits {
    // Where an infinite end first arises.
    NodeId origin;
    // The outermost operation on the way there that has two such operands, if there is one.
    NodeId clash = no_node;
  };

  [[nodiscard]] Culprits trace() const {
    Culprits found{model_.root};
    for (bool below = true;;) {
      const Node& node = model_.graph[found.origin];
      const auto is_open = [&](NodeId id) { return id != no_node && !is_bounded(values_[id]); };
      const auto is_open_at = [&](NodeId id, bool lower_end) {
        return lower_end ? values_[id].lower() == -infinity : values_[id].upper() == infinity;
      };
      if (found.clash == no_node && is_open(node.a) && is_open(node.b)) found.clash = found.origin;
      NodeId next = is_open(node.a) ? node.a : (is_open(node.b) ? node.b : node.c);
      if ((node.op == Op::add || node.op == Op::subtract) && !is_open_at(node.a, below))
        next = node.b;
      if (!is_open(next) || pole_of(node) != nullptr) return found;
      below = below != (node.op == Op::negate || (node.op == Op::subtract && next == node.b));
      found.origin = next;
    }
  }

  // Null unless the operation may be at a pole.
  [[nodiscard]] const char* pole_of(const Node& node) const {
    switch (node.op) {
      case Op::divide: return values_[node.b].contains(0.0) ? " may divide by 0" : nullptr;
      case Op::log2:
      case Op::log10:
      case Op::log: return values_[node.a].lower() <= 0 ? " may have the argument 0" : nullptr;
      case Op::pow:
      case Op::pow_by_constant:
        return values_[node.a].contains(0.0) && values_[node.b].lower() < 0 ? " may have the base 0"
                                                                            : nullptr;
      case Op::log1p: return values_[node.a].lower() <= -1 ? " may have the argument -1" : nullptr;
      case Op::lgamma: return values_[node.a].lower() <= 0 ? " may be at a pole" : nullptr;
      case Op::tan:
      case Op::atanh: return " may be at a pole";
      default: return nullptr;
    }
  }

  // The first few.
  [[nodiscard]] std::set<std::size_t> variables_under(NodeId top) const {
    std::set<std::size_t> found;
    const Array<bool> used = used_by(model_.graph, top);
    for (NodeId id = 0; id <= top && found.size() < most_named; ++id) {
      const Node& node = model_.graph[id];
      if (used[id] && node.op == Op::variable) found.insert(node.number);
    }
    return found;
  }

  [[nodiscard]] std::string text_of(NodeId id) const {
    return formula_text(model_.graph, id, {.parameter_values = parameters_}, 200, 3);
  }

  const SearchInput& input_;
  const Model& model_;
  std::span<const Interval> parameters_;
  NodeId top_;
  NodeValues values_;
  int evaluations_left_;
  // Those of the operation that fails.
  std::set<std::size_t> variables_;
};

}  // namespace

void diagnose(const PreparedModel& prepared, const SearchInput& input, std::vector<Interval> box,
              Result& result) try {
  assert_upward_rounding();
  constexpr std::size_t most_nodes = 2'000'000;
  const auto formulation = model::formulation_of(
      prepared, input, prepared.layout->data_columns > 0 ? most_nodes : SIZE_MAX);
  if (!formulation) {
    result.notes.emplace_back("To see where the bound fails, solve with fewer rows.");
    return;
  }
  Diagnosis diagnosis(*formulation, input);
  if (result.minimum.lower() > -infinity) {
    Obstacle obstacle = diagnosis.find_obstacle(box);
    result.obstacle = std::move(obstacle.name);
    if (!obstacle.note.empty()) result.notes.push_back(std::move(obstacle.note));
    return;
  }
  diagnosis.shrink(box);
  result.notes.push_back(diagnosis.describe(box, prepared.written.maximize ? "upper" : "lower"));
  const auto is_finite = [](const Side& side) { return is_bounded(side.outer); };
  if (result.best_point.empty() ||
      (!diagnosis.meets_pole() && std::ranges::all_of(input.sides, is_finite)))
    return;
  if (result.minimum.upper() < -1e100 || diagnosis.keeps_falling(result.best_point))
    result.reason = Reason::unbounded;
} catch (const LimitReached&) {  // The result stands without a note.
}

}  // namespace kiteopt::detail::coordinator
