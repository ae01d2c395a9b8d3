// The linear programs of a large problem's boxes. Each begins with the ranges of the root, and with
// the basis and the cuts of its parent.
//
// A search for the value alone keeps only the points that could still close the gap, and says so in
// State::least_dropped.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>

#include "kiteopt/solver/throttle.hpp"
#include "relax/mip/cuts.hpp"
#include "relax/mip/pseudocosts.hpp"
#include "relax/mip/root.hpp"

namespace kiteopt::detail::relax {

class Nodes {
 public:
  // Both must outlive it.
  Nodes(LiftedProgram& program, State& state);

  // These three narrow the box, raise the lower end of the range of f, and return false if no point
  // is left.
  //
  // To the root's ranges. The first call of any worker processes the root.
  bool narrow_to_root(std::span<Range> box, Range& objective);
  // By the linear program, from this warm start.
  bool narrow(std::span<Range> box, Range& objective, std::uint32_t warm_start);
  // After that, plunging: while an integer is fractional it branches on one, sends a child to the
  // pool, and solves the other at once. The box becomes the last of those.
  bool plunge(std::span<Range> box, Range& objective);

  // Keeps the present basis and cuts for these many boxes, and returns their name.
  std::uint32_t save(int boxes, const Branch& branch = {});

 private:
  struct Saved {
    WarmStart start;
    Branch branch;
    int boxes = 0;
    std::size_t bytes = 0;
  };

  [[nodiscard]] double bound() const { return program_.point()[lifted_.objective]; }
  double ceiling();
  Branch restore(std::uint32_t name);
  bool separate(bool is_integral);
  bool solve();
  bool solve_child(const Branch& branch);
  void copy_result(std::span<Range> box, Range& objective) const;
  void send_to_pool(const Branch& branch, Range part, double lower_bound);
  [[nodiscard]] bool is_worth_plunging(double rise) const;

  LiftedProgram& program_;
  const Lifted& lifted_;
  Propagation& propagation_;
  State& state_;
  // Null until it is processed, or if that step is off.
  const Root* root_ = nullptr;
  std::optional<OddCycles> cycles_;
  Throttle cycle_throttle_{0.1};
  Pseudocosts pseudocosts_;
  double strong_work_ = 0;
  // The oldest are given up first.
  std::map<std::uint32_t, Saved> saved_;
  std::uint32_t next_name_ = 1;
  std::size_t saved_bytes_ = 0;
  std::size_t most_saved_bytes_ = 2'000'000;
};

}  // namespace kiteopt::detail::relax
