// The interface of the enclosures of src/relax/asymptotics, and what a search may spend on them.
// They are interpreted, and one costs as much as a hundred boxes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

namespace relax::asymptotics {
class Encloser;
}

class AsymptoticBound {
 public:
  // Nothing is set up before the first enclosure.
  AsymptoticBound(const SearchInput& input, const Layout& layout);
  AsymptoticBound(const AsymptoticBound&) = delete;
  AsymptoticBound& operator=(const AsymptoticBound&) = delete;
  ~AsymptoticBound();

  // Whether the budget that these many boxes have earned allows another enclosure. A box is urgent
  // if it gets no finite bound from the tapes, or is about to be given up.
  [[nodiscard]] bool can_afford(std::uint64_t boxes, bool urgent) const {
    const double earned = static_cast<double>(boxes) * box_cost_;
    // The first one takes as long as the boxes of a short search.
    const double first = encloser_ ? 0 : std::min(100 * box_cost_, 1e7);
    return urgent ? spent_ < 3e8 + earned / 4 : spent_ + first < earned / 32 - 3e4;
  }

  // Whether boxes without a pole are worth a try: they may be near one, or have so few variables
  // that an expansion around their centre can pay.
  [[nodiscard]] bool tries_all_boxes(std::uint64_t boxes) const {
    return knows_poles_ || boxes >= centred_from_;
  }
  [[nodiscard]] bool knows_poles() const { return knows_poles_; }
  [[nodiscard]] bool has_vast_sides() const { return vast_sides_; }

  // Encloses f over the points of the problem in the box. Empty if there are none.
  Interval enclose(std::span<const Interval> box, std::uint64_t boxes);

  // Whether the constraints are proved to have no point in the box. An object that is asked this is
  // never asked for an enclosure.
  bool refutes(std::span<const Interval> box);

  // Whether the enclosures since the last call took about a millisecond, so that the search should
  // pause for a look at its limits.
  bool needs_a_pause() { return unpaused_ > 4e6 && std::exchange(unpaused_, 0) > 0; }

  [[nodiscard]] double last_cost() const { return last_cost_; }
  // The last enclosure has raised a bound by this many times its own width.
  void reward(double ratio);
  // Returns a share of its cost to the budget, as it has done what branching hardly could.
  void refund(double share) { spent_ -= share * last_cost_; }
  // It has given a box its first finite bound.
  void reward_first_bound();

 private:
  void count_work();

  const SearchInput& input_;
  // The constraints, as the encloser of `refutes` has them.
  std::unique_ptr<model::Formulation> chain_;
  std::unique_ptr<relax::asymptotics::Encloser> encloser_;
  // In vector instructions.
  double box_cost_;
  double spent_ = 0;
  double last_cost_ = 0;
  double unpaused_ = 0;
  std::uint64_t centred_from_;
  bool knows_poles_ = false;
  bool vast_sides_;
};

}  // namespace kiteopt::detail
