// The parts of a search's state that are compiled once, and not with each solver.

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

bool Incumbent::offer(double value, std::span<const double> point, std::span<const Interval> box) {
  if (!(value < value_)) return false;
  point_.assign(point.begin(), point.end());
  box_.assign(box.begin(), box.end());
  value_ = value;
  return true;
}

State::State(const SearchInput& given)
    : input(given),
      pool(static_cast<int>(given.sides.size()),
           static_cast<int>(given.sides.size()) * (stores_faces(given.method) ? 2 : 1)) {}

Worker::~Worker() = default;

}  // namespace kiteopt::detail
