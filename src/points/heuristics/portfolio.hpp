// The primal heuristics of a large problem, and which of them gets the next turn. Each has a share
// of the work, which grows with the points that it finds. No proof rests on them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "points/heuristics/annealing.hpp"
#include "points/heuristics/local_solves.hpp"

namespace kiteopt::detail::points {

class Portfolio {
 public:
  // All must outlive it. A box costs these many vector instructions outside its linear programs.
  Portfolio(Functions& functions, const relax::Lifted& lifted, Candidates& candidates,
            Worker& worker, double box_cost);

  // Before the first box. It returns what convexity proves, if anything.
  ConvexBound begin();
  void try_start(std::span<const double> point);
  // Tries the relaxations' integral solutions, and gives heuristics their turns while they are due.
  void look_if_due();

 private:
  enum Kind : std::uint8_t {
    annealing,      // annealing.hpp
    multistart,     // a local solve from a random point or a relaxation's solution, and rounding
    perturbation,   // a local solve from near the incumbent
    local_dive,     // LocalSolves::dive
    exchange,       // the incumbent with other values for a few integers
    depth_first,    // the search itself, for a first point
    neighbourhood,  // the search itself, with most integers fixed
    kinds
  };
  struct Record {
    double spent = 0;
    int turns = 0;
    int successes = 0;
  };

  [[nodiscard]] double worker_work() const;
  [[nodiscard]] double weight_of(Kind kind) const;
  void take_turn(Kind kind);
  void try_leaf(const Proposal& leaf);
  void try_leaves(bool at_any_cost);
  void use_tolerance_near(double bound);
  void anneal();
  void start_anew();
  void perturb();
  void dive_locally();
  void exchange_integers();

  // sub_searches.cpp.
  bool search_aside(Pool& pool, double most_work);
  void search_depth_first();
  std::vector<int> neighbours_of_a_random_integer();
  void search_neighbourhood();

  Functions& functions_;
  const relax::Lifted& lifted_;
  Candidates& candidates_;
  Worker& worker_;
  State& state_;
  double box_cost_;
  LocalSolves local_;
  std::optional<Annealing> annealing_;
  std::array<Record, kinds> records_{};
  // What the worker has spent on searches aside, and what the leaves of its own search have taken.
  double aside_work_ = 0;
  double leaf_work_ = 0;
  // The search's work at which the next turn is due, and all work when a point was last found.
  double next_ = 0;
  double last_success_ = 0;
  double tolerance_used_at_ = infinity;
  // Hashes of the integers' values for which a local solve was made.
  std::set<std::uint64_t> tried_;
  // The solution with the integers relaxed, or none.
  std::vector<double> relaxed_;
  std::optional<Pool> deep_boxes_;
  // For each kind of neighbourhood, the share of the integers that it leaves free.
  std::array<double, 3> free_shares_{0.3, 0.3, 0.3};
};

}  // namespace kiteopt::detail::points
