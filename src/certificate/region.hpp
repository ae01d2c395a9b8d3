// A box of the proof, with a range for each node, and the two steps that need no weights.
#pragma once

#include <span>
#include <vector>

#include "certificate/operations.hpp"

namespace kiteopt::detail::certificate {

struct Face {
  int variable;
  bool up;
};

// The ranges hold at each counterexample in the box: a point that meets all the conditions, which
// are the constraints and the denial of the claimed bound.
class Region {
 public:
  // The whole search box.
  Region(const Statement& statement, std::span<const Restriction> conditions);

  Range operator[](int k) const { return ranges_[k]; }
  [[nodiscard]] std::span<const Range> ranges() const { return ranges_; }
  [[nodiscard]] bool is_refuted() const { return is_refuted_; }
  void refute() { is_refuted_ = true; }

  // Returns whether node k has lost any values.
  bool narrow(int k, Range range) {
    Range& own = ranges_[k];
    if (is_within(own, range)) return false;
    Range left = intersect(own, range);
    if (statement_->nodes[k].is_integer) left = operations::IfInteger::integers_in(left);
    is_refuted_ = is_refuted_ || is_crossed(left);
    if (!is_refuted_) own = left;
    return true;
  }

  void propagate();
  // Fixes each variable along which no condition gets worse, and returns those.
  std::vector<Face> move_to_faces(std::span<const Restriction> conditions);

  // By how many bisections, about, the box is smaller than that one.
  [[nodiscard]] double gain_over(const Region& earlier) const;

 private:
  const Statement* statement_;
  std::vector<Range> ranges_;
  bool is_refuted_ = false;
};

}  // namespace kiteopt::detail::certificate
