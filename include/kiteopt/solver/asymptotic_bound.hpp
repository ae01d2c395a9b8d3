// The door to the enclosures of src/asymptotics, and what a search may spend on them. They are
// interpreted, and one costs as much as a hundred boxes.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

class AsymptoticBound {
 public:
  // Nothing is set up before the first enclosure.
  AsymptoticBound(const SearchInput& input, const Layout& layout);
  AsymptoticBound(const AsymptoticBound&) = delete;
  AsymptoticBound& operator=(const AsymptoticBound&) = delete;
  ~AsymptoticBound();

  // After these many boxes. An urgent box has no finite bound, or is about to be given up.
  [[nodiscard]] bool can_afford(std::uint64_t boxes, bool urgent) const {
    const double earned = static_cast<double>(boxes) * box_cost_;
    return urgent ? spent_ < 3e8 + 4 * earned : spent_ < earned / 32 - 2e5;
  }

  // Whether boxes that have no pole are worth a try, as they may be near one.
  [[nodiscard]] bool looks_near_poles() const { return near_poles_; }
  [[nodiscard]] bool has_vast_sides() const { return vast_sides_; }

  // Over the points of the problem in the box. Empty if there are none.
  Interval enclose(std::span<const Interval> box);

  // The last enclosure has finished its box, or has given one its first finite bound.
  void reward(bool first_bound);

 private:
  struct Prepared;

  const SearchInput& input_;
  std::unique_ptr<Prepared> prepared_;
  // In vector instructions.
  double box_cost_;
  double spent_ = 0;
  double last_cost_ = 0;
  bool near_poles_ = false;
  bool vast_sides_;
};

}  // namespace kiteopt::detail
