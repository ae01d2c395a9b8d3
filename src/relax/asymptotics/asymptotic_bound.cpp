#include "kiteopt/solver/asymptotic_bound.hpp"

#include <algorithm>
#include <cmath>

#include "relax/asymptotics/enclosure.hpp"

namespace kiteopt::detail {
namespace {

// A model that is defined wherever the constraints hold, with their tolerances.
std::unique_ptr<model::Formulation> chain_of_constraints(const model::Formulation& given,
                                                         const Tolerance& tolerance) {
  auto chain =
      std::make_unique<model::Formulation>(model::Formulation{given.model, given.parameters});
  Graph& graph = chain->model.graph;
  with_nearest_rounding([&] {
    Array<Condition> conditions;
    for (const Condition each : given.conditions) {
      if (each.kind == Op::if_integer || !graph[each.node].varies) continue;
      const double room = tolerance.of(each.kind).range.upper();
      const auto keep_below = [&](NodeId id) {
        conditions.push({Op::if_nonpositive,
                         room > 0 ? graph.apply(Op::subtract, id, graph.constant(room)) : id});
      };
      keep_below(each.node);
      if (each.kind == Op::if_zero) keep_below(graph.apply(Op::negate, each.node));
    }
    chain->model.root = chain_of(graph, graph.constant(0), conditions);
  });
  return chain;
}

}  // namespace

AsymptoticBound::AsymptoticBound(const SearchInput& input, const Layout& layout)
    : input_(input),
      box_cost_(static_cast<double>(1000 + 2 * input.constants.cost_of(Tape::gradient, layout))),
      centred_from_(input.sides.size() == 1 ? 1024 : (input.sides.size() == 2 ? 8192 : UINT64_MAX)),
      vast_sides_(std::ranges::any_of(input.sides, [](const Side& side) {
        return !Interval(-0x1p40, 0x1p40).contains(side.outer);
      })) {}

AsymptoticBound::~AsymptoticBound() = default;

Interval AsymptoticBound::enclose(std::span<const Interval> box, std::uint64_t boxes) {
  // The box is in no pool now, so an exception from the limits would lose it. The work is bounded.
  const LimitsInForce unchecked(nullptr);
  if (!encloser_) {
    const model::Formulation* const formulation = model::shared_formulation(input_);
    if (formulation == nullptr) {
      spent_ = infinity;
      return Interval::entire();
    }
    encloser_ = std::make_unique<relax::asymptotics::Encloser>(*formulation, input_.exact_sides);
  }
  const Interval range = encloser_->enclose(box, boxes >= centred_from_);
  count_work();
  return range;
}

bool AsymptoticBound::refutes(std::span<const Interval> box) {
  const LimitsInForce unchecked(nullptr);
  if (!encloser_) {
    const model::Formulation* const formulation = model::shared_formulation(input_);
    if (formulation == nullptr) {
      spent_ = infinity;
      return false;
    }
    chain_ = chain_of_constraints(*formulation, input_.tolerance);
    encloser_ = std::make_unique<relax::asymptotics::Encloser>(*chain_, input_.exact_sides);
  }
  const bool is_empty = encloser_->refutes(box);
  count_work();
  return is_empty;
}

void AsymptoticBound::count_work() {
  constexpr double cost_of_an_operation = 300;
  last_cost_ = cost_of_an_operation * static_cast<double>(encloser_->work());
  spent_ += last_cost_;
  unpaused_ += last_cost_;
}

// The excess of the centred form falls with the square of the width, which tells how many boxes
// would have done as much.
void AsymptoticBound::reward(double ratio) {
  const double boxes = std::pow(ratio, static_cast<double>(input_.sides.size()) / 2);
  spent_ -= std::min(2 * last_cost_, 4 * boxes * box_cost_);
}

// The boxes around a removable pole are the next to need it.
void AsymptoticBound::reward_first_bound() {
  knows_poles_ = encloser_->knows_origins();
  spent_ = std::max(spent_ - last_cost_ - 1e7, std::min(spent_, -5e7));
}

}  // namespace kiteopt::detail
