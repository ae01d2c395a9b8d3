// Sparse first and second derivatives of lifted functions: in doubles at a point, or enclosed on a
// box. The gradients go forward through the auxiliaries, and the Hessian of a weighted sum is the
// sum over the operations φ(a, b) of adjoint · φ″ · ∇a ∇bᵀ.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "algebra/sparse/ldlt.hpp"
#include "core/node_values.hpp"
#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::points {

// An operation's value and its derivatives by its operands.
template <class T>
struct Jet {
  T value{};
  std::array<T, 3> first{};
  // By a and a, by a and b, and by b and b.
  std::array<T, 3> second{};
  double level = regularity::smooth;
};

// Encloses them for any operation, by the rules of the graph.
class JetRule {
 public:
  JetRule(Op op, int exponent);
  JetRule(const JetRule&) = delete;
  JetRule& operator=(const JetRule&) = delete;
  ~JetRule() = default;
  Jet<Range> on(std::array<Range, 3> operands);

 private:
  Model model_;
  std::array<NodeId, 3> first_{}, second_{};
  std::unique_ptr<NodeValues> values_;
};

// T is double or Range.
template <class T>
class LiftedDerivatives {
 public:
  // Of the `wanted` auxiliaries, by the variables whose column is not −1. The functions must
  // outlive it.
  LiftedDerivatives(const relax::Lifted& functions, std::span<const int> columns,
                    std::span<const int> wanted);

  // Returns false unless all are defined, and have finite values.
  bool evaluate(std::span<const T> variables);
  [[nodiscard]] T value(int k) const { return values_[k]; }
  // Whether all operations are smooth on the box. With `but_for_ends`, a function of a linear
  // operand may also end where that is 0. Taylor's theorem still holds from a point where it is
  // smooth.
  [[nodiscard]] bool is_smooth(bool but_for_ends) const;

  // After `evaluate`.
  void differentiate();
  [[nodiscard]] std::span<const int> pattern(int k) const { return patterns_[k]; }
  [[nodiscard]] std::span<const T> gradient(int k) const {
    return std::span(gradients_).subspan(patterns_.offset(k), patterns_[k].size());
  }

  // The places of the Hessian. Very dense terms are left out, and it is then not complete.
  std::vector<algebra::SymmetricPlace> hessian_places();
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  // After both of those: a value for each place. `weights` has one for each auxiliary, and is used
  // up. On a box it gives matrices of which one is at most the Hessian, at each point of the box.
  void hessian(std::span<T> weights, std::span<T> values) const;

  // Of all three, in vector instructions.
  [[nodiscard]] double cost() const { return cost_; }

 private:
  template <class Visit>
  void for_each_part(int k, Visit visit) const;
  template <class Visit>
  void for_each_product(int k, Visit visit) const;
  void evaluate_operation(int k);

  const relax::Lifted& functions_;
  // The auxiliaries that are needed, without the variables.
  std::vector<int> needed_;
  std::vector<T> values_;
  // For each auxiliary that is an operation, its place in `jets_` and `rules_`.
  std::vector<int> places_;
  std::vector<Jet<T>> jets_;
  std::vector<JetRule*> rules_;
  std::map<std::pair<Op, int>, JetRule> shared_rules_;
  algebra::Lines<int> patterns_;
  std::vector<T> gradients_;
  std::vector<T> scratch_;
  // The operations that have a part in the Hessian.
  std::vector<int> curved_;
  bool is_complete_ = true;
  double cost_ = 0;
};

extern template class LiftedDerivatives<double>;
extern template class LiftedDerivatives<Range>;

}  // namespace kiteopt::detail::points
