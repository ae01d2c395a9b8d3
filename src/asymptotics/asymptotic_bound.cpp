#include "kiteopt/solver/asymptotic_bound.hpp"

#include <algorithm>

#include "asymptotics/enclosure.hpp"

namespace kiteopt::detail {

struct AsymptoticBound::Prepared {
  Prepared(std::shared_ptr<const Formulation> given, std::span<const ExactSide> sides)
      : formulation(std::move(given)), encloser(*formulation, sides) {}

  std::shared_ptr<const Formulation> formulation;
  asymptotics::Encloser encloser;
};

AsymptoticBound::AsymptoticBound(const SearchInput& input, const Layout& layout)
    : input_(input),
      box_cost_(static_cast<double>(1000 + 2 * input.constants.cost_of(Tape::gradient, layout))),
      vast_sides_(std::ranges::any_of(input.sides, [](const Side& side) { return !Interval(-0x1p40, 0x1p40).contains(side.outer); })) {}

AsymptoticBound::~AsymptoticBound() = default;

Interval AsymptoticBound::enclose(std::span<const Interval> box) {
  constexpr double cost_of_an_operation = 300;
  // A box is in a lane and in no pool, so the limits must not end this. Its size is bounded.
  const LimitsInForce unchecked(nullptr);
  if (!prepared_) {
    std::shared_ptr<const Formulation> formulation = input_.formulate ? input_.formulate(input_) : nullptr;
    if (!formulation) {
      spent_ = infinity;
      return Interval::entire();
    }
    prepared_ = std::make_unique<Prepared>(std::move(formulation), input_.exact_sides);
  }
  const Interval range = prepared_->encloser.enclose(box);
  last_cost_ = cost_of_an_operation * static_cast<double>(prepared_->encloser.take_work());
  spent_ += last_cost_;
  return range;
}

void AsymptoticBound::reward(bool first_bound) {
  if (!prepared_) return;
  near_poles_ = prepared_->encloser.knows_origins();
  // The boxes around a removable pole are the next to need it.
  spent_ = first_bound ? std::max(spent_ - last_cost_ - 1e7, std::min(spent_, -5e7)) : spent_ - std::min(2 * last_cost_, 300 * box_cost_);
}

}  // namespace kiteopt::detail
