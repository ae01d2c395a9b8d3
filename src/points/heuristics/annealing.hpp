// Simulated annealing for a problem whose variables are all integers, or lie between 0 and 1. It
// proves nothing.
//
// A move changes one variable by 1, and then a few more to mend the constraints that this has
// broken. What is still broken is paid for with a penalty that adapts. Only what depends on a
// change is evaluated again.
#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "relax/lifting/propagation.hpp"

namespace kiteopt::detail::points {

class Annealing {
 public:
  // The problem is large, and must outlive it.
  static bool suits(const relax::Lifted& lifted, std::span<const Side> sides);
  Annealing(const relax::Lifted& lifted, std::span<const Side> sides);

  // Cools from `heat`, a share of a usual move's effect, over about this much work. Returns the
  // best point that seemed feasible, or none.
  std::vector<double> run(std::span<const double> start, double heat, double most_work,
                          LimitCheck& limits);

  // So far, in vector instructions.
  double work = 0;

 private:
  struct Node {
    double value = 0;
    // Of a constraint. The weight is 0 for any other.
    double lower = -infinity, upper = infinity, weight = 0;

    [[nodiscard]] double excess() const {
      return std::max(std::max(lower - value, value - upper), 0.0);
    }
  };
  struct Change {
    int auxiliary;
    double before;
  };

  double definition(int k);
  void evaluate(std::span<const double> point);
  void assign(int k, double value);
  void undo();
  [[nodiscard]] bool may_move(int i, double step) const;
  bool mend(int row);
  void move();
  double usual_effect();
  [[nodiscard]] std::vector<double> point() const;

  const relax::Lifted& lifted_;
  relax::Propagation evaluation_;
  std::vector<Node> nodes_;
  std::vector<Range> ranges_;
  std::vector<int> movable_;
  RandomNumbers random_;
  // The weighted sum of the constraints' excesses, and how many have one.
  double violation_ = 0;
  int broken_ = 0;
  // Of the move in hand.
  std::vector<Change> trail_;
  std::vector<Change> pending_;
  std::vector<int> moved_;
  std::vector<int> worsened_;
};

}  // namespace kiteopt::detail::points
