// The values of Minibex expressions: matrices of nodes, of which a scalar is the smallest.
#pragma once

#include <string>
#include <vector>

#include "minibex/scalars.hpp"

namespace kiteopt::detail::minibex {

// A view of stored cells, so that to index, slice or transpose copies nothing.
struct Matrix {
  int rows = 1;
  int columns = 1;
  int start = 0;
  int row_step = 0;
  int column_step = 0;

  [[nodiscard]] int size() const { return rows * columns; }
  [[nodiscard]] bool is_vector() const { return rows == 1 || columns == 1; }
  [[nodiscard]] Matrix transposed() const { return {columns, rows, start, column_step, row_step}; }
  [[nodiscard]] Matrix rows_from(int first, int count) const {
    return {count, columns, start + first * row_step, row_step, column_step};
  }
  // "a number", "a column of 3" and so on.
  [[nodiscard]] std::string shape() const;
};

class Matrices {
 public:
  explicit Matrices(Scalars& scalars) : scalars_(&scalars) {}

  [[nodiscard]] NodeId at(const Matrix& m, int row, int column) const {
    return cells_[m.start + row * m.row_step + column * m.column_step];
  }

  Matrix of(NodeId node) {
    cells_.push(node);
    return {.start = cells_.size() - 1};
  }

  // Fails unless the value is one number.
  [[nodiscard]] NodeId scalar(const Matrix& m) const;
  void check_size(std::int64_t rows, std::int64_t columns) const;

  // `cell(row, column)` gives each node.
  template <class Cell>
  Matrix make(int rows, int columns, Cell cell) {
    check_size(rows, columns);
    const Matrix made{rows, columns, cells_.size(), columns, 1};
    for (int i = 0; i < made.size(); ++i) {
      scalars_->spend(1);
      cells_.push(cell(i / columns, i % columns));
    }
    return made;
  }

  Matrix combine(Op op, const Matrix& a, const Matrix& b);
  // The parts, each below the one before.
  Matrix stack(const std::vector<Matrix>& parts);
  // The value in a declared shape: a vector may lie either way, and with `spread` a number fills
  // it.
  [[nodiscard]] Matrix fit(const Matrix& value, const Matrix& shape, bool spread) const;

 private:
  Matrix product(const Matrix& a, const Matrix& b);

  Scalars* scalars_;
  Array<NodeId> cells_;
};

}  // namespace kiteopt::detail::minibex
