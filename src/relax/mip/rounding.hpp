// Mixed-integer rounding (Nemhauser and Wolsey 1990), made safe by directed rounding (Cook, Dash,
// Fukasawa and Goycoolea 2009).
//
// A row says that the sum of its terms, less its activity, is 0. So does a weighted sum of rows.
// Measure each auxiliary and each activity from one of its bounds, as yⱼ ≥ 0. For any multiple of
// that sum, lower bounds aⱼ of the factors and an upper bound b of the constant give Σ aⱼ yⱼ ≤ b.
// With f = b − ⌊b⌋, it follows that Σ Fⱼ yⱼ ≤ ⌊b⌋, where Fⱼ is at most
//
//   ⌊aⱼ⌋ + max(aⱼ − ⌊aⱼ⌋ − f, 0) / (1 − f)   if yⱼ is an integer, and
//   min(aⱼ, 0) / (1 − f)                     if not.
//
// The choice of the rows, the bounds and the multiple is free, and no proof rests on it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "relax/lifting/lifted_program.hpp"

namespace kiteopt::detail::relax {

// Factors by their auxiliaries, most of which have none.
class SparseSum {
 public:
  explicit SparseSum(int size) : places_(size, -1) {}
  void clear();
  void add(int k, Range factor);
  [[nodiscard]] std::span<const algebra::LinearTerm> terms() const { return terms_; }

 private:
  std::vector<int> places_;
  std::vector<algebra::LinearTerm> terms_;
};

class RowSum {
 public:
  // It must outlive this.
  explicit RowSum(LiftedProgram& program);

  void clear();
  // Adds a row whose activity is known to be in the range.
  void add(double weight, std::span<const algebra::LinearTerm> terms, Range activity);
  void add_row(double weight, int row);
  [[nodiscard]] std::span<const algebra::LinearTerm> terms() const { return sum_.terms(); }

  // The cut of the multiple that the program's solution violates most, if it violates any. With
  // `tries_divisors` those are made from the factors of integers, and else they are ±1 and a few
  // more.
  std::optional<Cut> round(bool tries_divisors);

 private:
  struct Activity {
    double weight;
    Range range;
  };
  // yⱼ = sign · (its auxiliary or activity − bound).
  struct Shifted {
    Range factor;
    double bound, sign;
    // Its value in the solution, and its scale.
    double value, unit;
    bool is_integer;
    // The auxiliary, or −1 less the number of the activity.
    int source;
  };

  bool shift(int source, Range factor, Range range, double value);
  bool shift_all();
  [[nodiscard]] double depth_of(double multiple) const;
  void add_to_cut(int k, Range factor, Range& least);
  Range write_cut(double multiple);
  std::optional<Cut> cleaned(Range least);

  LiftedProgram& program_;
  SparseSum sum_;
  std::vector<Activity> activities_;
  algebra::Lines<algebra::LinearTerm> rows_;
  // Σ factorⱼ yⱼ is in `constant_`.
  std::vector<Shifted> shifted_;
  Range constant_{};
  SparseSum cut_;
};

}  // namespace kiteopt::detail::relax
