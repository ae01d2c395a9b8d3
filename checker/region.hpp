// A part of the search box that is to be shown free of counterexamples. A counterexample is a
// feasible point, at which the objective reaches the claimed bound if there is one.
//
// A region has a range for each node. Those of the variables make its box. At each counterexample
// in the box, each node has a value in its range. Every step keeps that true, and leaves a
// counterexample in the box if there was one.
#pragma once

#include <map>

#include "problem.hpp"

namespace checker {

class Region {
 public:
  // The whole search box.
  explicit Region(const Problem& problem)
      : problem_(&problem), ranges_(problem.nodes.size(), Range::entire()) {
    for (int k = 0; k < problem.size(); ++k) {
      const Node& node = problem.nodes[k];
      if (k < problem.variables()) {
        narrow_or_refute(k, widest_range(problem.box[k]));
      } else if (!node.varies) {
        narrow_or_refute(k, node.arity() == 0 ? node.constant : value_of(problem.call(k, ranges_)));
      }
    }
    for (const auto& [k, bounds] : problem.conditions) narrow_or_refute(k, widest_range(bounds));
  }

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  const Range& operator[](int k) const { return ranges_[k]; }

  // Whether it is proved to have no counterexample. The ranges then mean nothing.
  [[nodiscard]] bool is_refuted() const { return is_refuted_; }
  void refute() { is_refuted_ = true; }

  // Keeps the values of node k that are in this range. Returns whether it has lost any.
  bool narrow(int k, const Range& range) {
    if (range.contains(ranges_[k])) return false;
    if (!ranges_[k].intersect(range)) refute();
    if (problem_->nodes[k].is_integer && !ranges_[k].round_inward_to_integers()) refute();
    return true;
  }

  // The step `propagate`. A node is tight if its range leaves out values that its operands allow.
  // Only such a node can narrow them on the way back.
  void propagate() {
    std::vector<bool> is_tight(ranges_.size());
    for (int k = problem_->variables(); k < problem_->size() && !is_refuted_; ++k) {
      const Node& node = problem_->nodes[k];
      if (!node.varies) continue;
      const Call call = problem_->call(k, ranges_);
      const int first = node.operands[0];
      if (!node.is_linear && narrow(first, domain_of(call))) is_tight[first] = true;
      const std::optional<Range> value = value_of(call);
      narrow_or_refute(k, value);
      is_tight[k] = value && !ranges_[k].contains(*value);
    }
    for (int k = problem_->size() - 1; k >= problem_->variables() && !is_refuted_; --k) {
      const Node& node = problem_->nodes[k];
      for (int i = 0; i < node.arity() && is_tight[k]; ++i) {
        const Call call = problem_->call(k, ranges_);
        if (call.varies[i] && narrow(node.operands[i], preimage_of(call, i, ranges_[k])))
          is_tight[node.operands[i]] = true;
      }
    }
  }

 private:
  void narrow_or_refute(int k, const std::optional<Range>& range) {
    if (!range) return refute();
    narrow(k, *range);
  }

  const Problem* problem_;
  std::vector<Range> ranges_;
  bool is_refuted_ = false;
};

// At each counterexample of a region, Σ coefficient · node ∈ total, for some numbers within the
// coefficients.
struct Sum {
  std::map<int, Range> coefficients;
  Range total;
};

// The steps, each in a file of its name. They read their witnesses.
void check_point(Reader& reader, const Problem& problem);
void check_face(Reader& reader, Region& region);
void check_sum(Reader& reader, Region& region);
void check_quadratic(Reader& reader, const Sum& sum, Region& region);

}  // namespace checker
