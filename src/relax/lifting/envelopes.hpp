// The linear relaxation of a lifted problem: rows that hold within the auxiliaries' ranges.
#pragma once

#include <initializer_list>
#include <map>
#include <memory>
#include <span>
#include <tuple>
#include <vector>

#include "algebra/lp/linear_system.hpp"
#include "relax/lifting/curve.hpp"
#include "relax/lifting/cut.hpp"
#include "relax/lifting/propagation.hpp"

namespace kiteopt::detail::relax {

class Envelopes {
 public:
  // All must outlive it.
  Envelopes(const Lifted& lifted, Propagation& propagation, algebra::LinearSystem& system);

  // Writes the linear program from scratch. The first tangents touch at `incumbent`, which has a
  // value for each auxiliary or for none.
  void write(std::span<const double> incumbent);
  // Adds tangents that cut off this point, as cutting planes. Returns whether there are any.
  bool separate(std::span<const double> point);

  // For a large problem. Its tangents are cuts, which `write` keeps unless they have long been
  // slack.
  void add_cut(std::shared_ptr<const Cut> cut);
  std::vector<HeldCut> cuts;
  // If it is not null, tangents are strengthened to perspective cuts.
  const Implications* implications = nullptr;
  // Adds tangents across the range of each convex curve, and at `point` unless that is empty.
  void add_first_tangents(std::span<const double> point);

  // The auxiliary whose definition a row relaxes, or −1.
  [[nodiscard]] int owner(int row) const { return owners_[row]; }

 private:
  // An auxiliary that is a function φ of one operand, or the perspective t · φ(operand / t).
  struct Univariate {
    int auxiliary, operand;
    Curve* curve;
    // The auxiliary that φ is applied to, and t or −1.
    int argument, scale;
    // Its rows hold on this range of the argument.
    Range range{}, curvature{};
  };

  // The auxiliary is x log(x / y).
  struct Entropy {
    int auxiliary, x, y;
  };

  void find_entropy(int k);
  void write_entropy(const Entropy& entropy, std::span<const double> point, bool only_if_violated);
  void add(int k, Range factor, Range& constant);
  void require(int owner, int key, std::span<const algebra::LinearTerm> terms, double least);
  void require(int owner, int number, std::initializer_list<algebra::LinearTerm> terms,
               double least);
  void add_univariate(int k, std::map<std::tuple<Op, int, double, double>, Curve*>& shared);
  void write_cuts();
  [[nodiscard]] Cut cut_of(const Univariate& term, double side, const Line& line) const;
  std::optional<Cut> perspective_cut(const Univariate& term, double side,
                                     std::span<const double> point);
  std::optional<Line> tangent_near(const Univariate& term, double side, double at);
  void separate_curve(const Univariate& term, double side, std::span<const double> point);
  void write_sum(int k);
  void write_product(int owner, int product, int a, int b);
  void write_maximum(int k, double sign, algebra::LinearTerm a, algebra::LinearTerm b);
  void write_curve(Univariate& term, std::span<const double> incumbent);
  void write_line(const Univariate& term, double side, const std::optional<Line>& line);

  const Lifted& lifted_;
  Propagation& propagation_;
  std::span<Range> ranges_;
  algebra::LinearSystem& system_;
  std::vector<int> columns_;
  std::vector<std::unique_ptr<Curve>> curves_;
  std::vector<Univariate> univariates_;
  std::vector<Entropy> entropies_;
  std::vector<int> owners_;
  // In a large problem, the key of each auxiliary's first row. Those of the cuts follow.
  std::vector<int> first_keys_;
};

}  // namespace kiteopt::detail::relax
