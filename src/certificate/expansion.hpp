// The second-order slope form of the conclusion `quadratic`: all nodes, expanded about one centre.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "certificate/sum.hpp"

namespace kiteopt::detail::certificate {

// A quadratic in the offsets d from the centre. A counterexample keeps it at or below 0.
struct QuadraticForm {
  Range constant{};
  std::vector<Range> linear{};
  // The coefficient of dᵢ dⱼ, for i ≤ j.
  algebra::Dense<Range> square{};

  // On these offsets, as the checker finds it.
  [[nodiscard]] double lower_bound(std::span<const Range> offsets) const;
};

class Expansion {
 public:
  // The slopes are stored by the variables that each node depends on.
  static constexpr int most_variables = 200;
  static constexpr std::size_t most_slopes = 2'000'000;

  explicit Expansion(const Statement& statement);
  // False if the problem is too large for it.
  [[nodiscard]] bool is_usable() const { return !starts_.empty(); }

  // Returns a node whose expansion refutes the region by itself, or −1.
  int expand(Region region, std::span<const double> centre);

  // Nothing if a node of the sum has no expansion.
  [[nodiscard]] std::optional<QuadraticForm> form_of(const Sum& sum);

  [[nodiscard]] std::span<const Range> offsets() const { return offsets_; }
  [[nodiscard]] bool is_expanded(int k) const { return is_expanded_[k] != 0; }
  [[nodiscard]] Range at_centre(int k) const { return at_centre_[k]; }
  // Of an inner node: the variables that it depends on, and about its derivatives at the centre.
  [[nodiscard]] std::span<const int> support(int k) const {
    return {supports_.data() + starts_[k], supports_.data() + starts_[k + 1]};
  }
  [[nodiscard]] const double* gradient(int k) const { return gradients_.data() + starts_[k]; }

 private:
  [[nodiscard]] bool has_slopes(int k) const { return starts_[k + 1] > starts_[k]; }
  bool expand_node(int k, Region& region);
  void chain_slopes(int k, Region& region);
  void substitute(int k, QuadraticForm& form);
  void add_product(Range factor, int u, int v, QuadraticForm& form) const;

  const Statement& statement_;
  // For each node, where its entries begin in the next three.
  std::vector<int> starts_;
  std::vector<int> supports_;
  std::vector<Range> slopes_;
  std::vector<double> gradients_;

  std::vector<Range> offsets_;
  std::vector<Range> at_centre_;
  std::vector<char> is_expanded_;
  std::vector<Tangent> tangents_;
  // Scratch space: the place of each variable in a support, and the weight of each node.
  std::vector<int> places_;
  std::vector<Range> weights_;
};

}  // namespace kiteopt::detail::certificate
