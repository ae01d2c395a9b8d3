// A part of the search box that is to be shown free of counterexamples. A counterexample is a
// feasible point, at which the objective reaches the claimed bound if there is one.
//
// A region has a range for each node. Those of the variables make its box. At each counterexample
// in the box, each node has a value in its range. Every step keeps that true, and leaves a
// counterexample in the box if there was one.
#pragma once

#include <vector>

#include "problem.hpp"

namespace checker {

class Region {
 public:
  // The whole search box.
  explicit Region(const Problem& problem);

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  const Range& operator[](int k) const { return ranges_[k]; }

  // Whether it is proved to have no counterexample. The ranges then mean nothing.
  [[nodiscard]] bool is_refuted() const { return is_refuted_; }
  void refute() { is_refuted_ = true; }

  // Keeps the values of node k that are in this range. Returns whether it has lost any.
  bool narrow(int k, const Range& range);

  // The step `propagate`.
  void propagate();

 private:
  void narrow_by_operands(int k, std::vector<bool>& is_tight);

  const Problem* problem_;
  std::vector<Range> ranges_;
  bool is_refuted_ = false;
};

// What a counterexample meets: the constraints, and the bound on the objective.
std::vector<Constraint> conditions_of(const Problem& problem);

// face.cpp: the step `face`.
void move_to_face(Reader& reader, const std::vector<Constraint>& conditions, Region& region);

}  // namespace checker
