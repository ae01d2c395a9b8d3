// What a search is given, and never changes.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/interval/written_bound.hpp"
#include "kiteopt/kernel/constants.hpp"
#include "kiteopt/method.hpp"
#include "kiteopt/solver/goal.hpp"

namespace kiteopt::detail {

// One variable's range as written. Its true lower bound is somewhere from outer.lower() to
// inner.lower(), and likewise above; the inner ends cross if the two enclosures overlap. An
// infinite bound has the largest double as its inner end, so what lies beyond counts as a face.
struct Side {
  Interval outer;
  Interval inner;
  // The size of the range if that is small, as in a model in SI units, and otherwise 1.
  double scale = 1;
};

// By how much a constraint may be off. It is part of the problem, so a decimal such as 0.3 is
// enclosed: points are refuted by the upper end, and proved feasible by the lower.
struct ConstraintTolerance {
  ConstraintTolerance(double tolerance = 0) : nearest(tolerance), range(tolerance) {}
  [[nodiscard]] bool is_zero() const { return range.upper() == 0; }

  // For reports and heuristics.
  double nearest;
  Interval range;
  // Unknown unless it is a short decimal that no double equals.
  Exact exact;
};

struct Tolerance {
  // The gap that the search aims at. It is closed when either is met.
  double absolute = 0;
  double relative = 0;
  // How narrow to make the minimizers' boxes. See SearchInput::width.
  double width = 0;
  ConstraintTolerance equality{};
  // The absolute gap that suffices for the status `solved`. It exceeds `absolute` where the caller
  // left the default, and the values of f are too small for that to mean anything.
  double accepted = absolute;
  // Whether `width` is relative to each side's scale.
  bool scales_widths = false;
  // That of the equations is never less.
  ConstraintTolerance inequality{};

  [[nodiscard]] const ConstraintTolerance& of(Op kind) const {
    return kind == Op::if_zero ? equality : inequality;
  }
  // A lower bound at or above this closes the gap.
  [[nodiscard]] double threshold(double best) const { return threshold(best, absolute); }
  [[nodiscard]] double accepted_threshold(double best) const { return threshold(best, accepted); }

 private:
  [[nodiscard]] double threshold(double best, double gap) const {
    assert_upward_rounding();
    if (best == infinity) return best;
    // r / (1 + r) of |best| is at most r of either bound's size.
    const double share = (best < 0 ? best : -best) * -(-relative / (1 + relative));
    return best + (share < -gap ? share : -gap);
  }
};

class SearchTrace;
struct KnownMinimizers;
namespace model {
struct Formulation;
}
namespace relax {
struct Lifted;
struct Root;
}  // namespace relax

// A value that its first user builds, in any thread, and all others share. A copy starts empty.
template <class T>
class BuiltOnce {
 public:
  BuiltOnce() = default;
  BuiltOnce(const BuiltOnce& /*other*/) noexcept {}
  BuiltOnce& operator=(const BuiltOnce& other) noexcept {
    if (this != &other) value_.reset();
    return *this;
  }
  ~BuiltOnce() = default;

  // `build` returns a shared_ptr, which may be null. If it throws, the next call tries again.
  template <class Build>
  const T* get(Build build) const {
    const std::lock_guard lock(mutex_);
    if (!value_) value_ = build();
    return value_->get();
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<std::shared_ptr<const T>> value_;
};

// The fixed inputs of one solve.
struct SearchInput {
  Vector<Side> sides;
  Constants constants;
  Method method;
  Tolerance tolerance;
  Goal goal{};
  // Null unless the search is to be drawn.
  SearchTrace* trace = nullptr;
  // Null unless a test watches over these points.
  const KnownMinimizers* known_minimizers = nullptr;
  // Null unless the problem is so large that the limits have to be checked within a box.
  LimitCheck* limits = nullptr;
  // One for each side, or none.
  Vector<ExactSide> exact_sides{};
  // Only model::shared_formulation calls it. It gives null for a formula that is too large.
  std::function<std::shared_ptr<const model::Formulation>(const SearchInput&)> formulate{};
  // Whether the search may go into overtime, as src/coordinator/phases.hpp describes it.
  bool allows_overtime = true;
  // The caller's point to try first, or none.
  std::span<const double> start{};
  // Derived from the above, which must not change once they are built.
  BuiltOnce<model::Formulation> formulation{};
  BuiltOnce<relax::Lifted> lifted{};
  BuiltOnce<relax::Root> root{};

  // How narrow to make side i of a minimizer's box.
  [[nodiscard]] double width(int i) const {
    return tolerance.width * (tolerance.scales_widths ? sides.data()[i].scale : 1);
  }
};

}  // namespace kiteopt::detail
