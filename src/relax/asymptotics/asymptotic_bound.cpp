#include "kiteopt/solver/asymptotic_bound.hpp"

#include <algorithm>
#include <cmath>

#include "relax/asymptotics/enclosure.hpp"

namespace kiteopt::detail {

struct AsymptoticBound::Prepared {
  Prepared(std::shared_ptr<const model::Formulation> given, std::span<const ExactSide> sides)
      : formulation(std::move(given)), encloser(*formulation, sides) {}

  std::shared_ptr<const model::Formulation> formulation;
  relax::asymptotics::Encloser encloser;
};

AsymptoticBound::AsymptoticBound(const SearchInput& input, const Layout& layout)
    : input_(input),
      box_cost_(static_cast<double>(1000 + 2 * input.constants.cost_of(Tape::gradient, layout))),
      centred_from_(input.sides.size() == 1 ? 1024 : (input.sides.size() == 2 ? 8192 : UINT64_MAX)),
      vast_sides_(std::ranges::any_of(input.sides, [](const Side& side) {
        return !Interval(-0x1p40, 0x1p40).contains(side.outer);
      })) {}

AsymptoticBound::~AsymptoticBound() = default;

Interval AsymptoticBound::enclose(std::span<const Interval> box, std::uint64_t boxes) {
  constexpr double cost_of_an_operation = 300;
  // A box is in a lane and in no pool, so the limits must not end this. Its work is bounded.
  const LimitsInForce unchecked(nullptr);
  if (!prepared_) {
    std::shared_ptr<const model::Formulation> formulation =
        input_.formulate ? input_.formulate(input_) : nullptr;
    if (!formulation) {
      spent_ = infinity;
      return Interval::entire();
    }
    prepared_ = std::make_unique<Prepared>(std::move(formulation), input_.exact_sides);
  }
  const Interval range = prepared_->encloser.enclose(box, boxes >= centred_from_);
  last_cost_ = cost_of_an_operation * static_cast<double>(prepared_->encloser.work());
  spent_ += last_cost_;
  unpaused_ += last_cost_;
  return range;
}

// The excess of the centred form falls with the square of the width, which tells how many boxes
// would have done as much.
void AsymptoticBound::reward(double ratio) {
  const double boxes = std::pow(ratio, static_cast<double>(input_.sides.size()) / 2);
  spent_ -= std::min(2 * last_cost_, 4 * boxes * box_cost_);
}

// The boxes around a removable pole are the next to need it.
void AsymptoticBound::reward_first_bound() {
  knows_poles_ = prepared_->encloser.knows_origins();
  spent_ = std::max(spent_ - last_cost_ - 1e7, std::min(spent_, -5e7));
}

}  // namespace kiteopt::detail
