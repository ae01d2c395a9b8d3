// Linear rows that every point of a lifted problem meets, within the ranges of its quantities.
#pragma once

#include <initializer_list>
#include <memory>
#include <span>
#include <vector>

#include "algebra/lp/linear_system.hpp"
#include "relax/lifting/curve.hpp"
#include "relax/lifting/propagation.hpp"

namespace kiteopt::detail::relax {

class Envelopes {
 public:
  // All must outlive it.
  Envelopes(const Lifted& lifted, Propagation& propagation, algebra::LinearSystem& system);

  // Begins the system anew. The first tangents touch at `favourite`, which has a value for each
  // quantity or for none.
  void write(std::span<const double> favourite);
  // Adds tangents that cut off this point. Returns whether there are any.
  bool separate(std::span<const double> point);

  // The quantity whose operation a row encloses, or −1.
  [[nodiscard]] int owner(int row) const { return owners_[row]; }

 private:
  struct Bent {
    int quantity, operand;
    Curve* curve;
    // Its rows hold on this range of the operand.
    Range range{}, bend{};
  };

  // The quantity is x log(x / y).
  struct Entropy {
    int quantity, x, y;
  };

  void find_entropy(int k);
  void write_entropy(const Entropy& entropy, std::span<const double> point, bool only_to_cut);
  void add(int k, Range factor, Range& constant);
  void require(int owner, std::initializer_list<algebra::LinearTerm> terms, double least);
  void write_sum(int k);
  void write_product(int owner, int product, int a, int b);
  void write_maximum(int k, double sign, algebra::LinearTerm a, algebra::LinearTerm b);
  void write_curve(Bent& bent, std::span<const double> favourite);
  void write_line(const Bent& bent, double side, const std::optional<Line>& line);

  const Lifted& lifted_;
  Propagation& propagation_;
  std::span<Range> ranges_;
  algebra::LinearSystem& system_;
  std::vector<int> moved_;
  std::vector<std::unique_ptr<Curve>> curves_;
  std::vector<Bent> bent_;
  std::vector<Entropy> entropies_;
  std::vector<int> owners_;
};

}  // namespace kiteopt::detail::relax
