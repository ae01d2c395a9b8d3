// The rows of an LP, stored so that their products with a vector are taken a SIMD vector at a time.
//
// A block is as many consecutive rows as there are lanes. It has one term for each column that any
// of them uses. Neighbouring rows, such as the four that relax a product, mostly share columns.
#pragma once

#include <vector>

#include "kiteopt/interval/across_lanes.hpp"

namespace kiteopt::detail::algebra {

inline constexpr int block_size = width_of<NativeLanes>;

// Doubles that can also be read a vector at a time. Their number is rounded up to whole vectors.
class LaneArray {
 public:
  void assign(int size, double value) {
    blocks_.assign((size + block_size - 1) / block_size, broadcast<NativeLanes>(value));
  }
  void add_block(double value) { blocks_.push_back(broadcast<NativeLanes>(value)); }

  double& operator[](int k) { return reinterpret_cast<double*>(blocks_.data())[k]; }
  double operator[](int k) const { return data()[k]; }
  [[nodiscard]] const double* data() const {
    return reinterpret_cast<const double*>(blocks_.data());
  }
  double* data() { return reinterpret_cast<double*>(blocks_.data()); }
  NativeLanes& block(int b) { return blocks_[b]; }
  [[nodiscard]] const NativeLanes& block(int b) const { return blocks_[b]; }
  NativeLanes* first_block() { return blocks_.data(); }
  [[nodiscard]] int blocks() const { return static_cast<int>(blocks_.size()); }

  // Calls visit(index, value) for each entry of a greater size than this.
  template <class Visit>
  void for_each_above(double least, Visit visit) const {
    for (int b = 0; b < blocks(); ++b) {
      for (const int k : EachLane(absolute(blocks_[b]) > least))
        visit(b * block_size + k, (*this)[b * block_size + k]);
    }
  }

 private:
  std::vector<NativeLanes> blocks_;
};

class RowBlocks {
 public:
  void reset(int columns) {
    groups_.clear();
    latest_.assign(columns, -1);
    terms_ = first_term_ = 0;
    block_ = -1;
  }

  void add_block() {
    ++block_;
    first_term_ = terms_ = group_size * static_cast<int>(groups_.size());
  }

  // Adds to an entry of a row of the last block.
  void add(int row, int column, double value) {
    int& term = latest_[column];
    if (term < first_term_) {
      term = terms_++;
      if (term % group_size == 0) groups_.emplace_back(block_);
      groups_.back().columns[term % group_size] = column;
    }
    reinterpret_cast<double*>(
        groups_[term / group_size].factors)[term % group_size * block_size + row % block_size] +=
        value;
  }

  // The product of each row with the point. Its entries are finite, or the products mean nothing.
  void multiply(const LaneArray& point, LaneArray& products) const {
    NativeLanes* const sums = products.first_block();
    const double* const x = point.data();
    for (int b = 0; b <= block_; ++b) sums[b] = NativeLanes{};
    for (const auto& [factors, columns, block] : groups_) {
      const NativeLanes first = multiply_add(factors[0], broadcast<NativeLanes>(x[columns[0]]),
                                             factors[1] * x[columns[1]]);
      const NativeLanes second = multiply_add(factors[2], broadcast<NativeLanes>(x[columns[2]]),
                                              factors[3] * x[columns[3]]);
      sums[block] += first + second;
    }
  }

 private:
  // A loop over the terms of each block would end at a place that the processor cannot foresee. So
  // there is one loop over groups of terms, and zeros fill the last group of a block.
  static constexpr int group_size = 4;
  struct Group {
    explicit Group(int of_block) : block(of_block) {}
    NativeLanes factors[group_size]{};
    int columns[group_size]{};
    int block;
  };

  std::vector<Group> groups_;
  // For each column, its latest term.
  std::vector<int> latest_;
  // The last block, its first term, and the next.
  int block_ = -1;
  int first_term_ = 0;
  int terms_ = 0;
};

}  // namespace kiteopt::detail::algebra
