#include "minibex/matrices.hpp"

namespace kiteopt::detail::minibex {

std::string Matrix::shape() const {
  if (size() == 1) return "a number";
  if (is_vector()) return (rows == 1 ? "a row of " : "a column of ") + std::to_string(size());
  return "a matrix of " + std::to_string(rows) + " by " + std::to_string(columns);
}

NodeId Matrices::scalar(const Matrix& m) const {
  if (m.size() != 1) scalars_->fail("expected a number, but this is " + m.shape());
  return at(m, 0, 0);
}

void Matrices::check_size(std::int64_t rows, std::int64_t columns) const {
  if (rows * columns <= scalars_->limits().entries) return;
  scalars_->fail("this has more than the limit of " + std::to_string(scalars_->limits().entries) +
                 " entries");
}

Matrix Matrices::combine(Op op, const Matrix& a, const Matrix& b) {
  const bool additive = op == Op::add || op == Op::subtract;
  if (op == Op::multiply && a.size() > 1 && b.size() > 1) return product(a, b);
  if (additive && (a.rows != b.rows || a.columns != b.columns)) {
    scalars_->fail("cannot add or subtract " + a.shape() + " and " + b.shape());
  }
  if (op == Op::divide && b.size() > 1) scalars_->fail("cannot divide by " + b.shape());
  const Matrix& shape = a.size() > 1 ? a : b;
  const Matrix left = fit(a, shape, true);
  const Matrix right = fit(b, shape, true);
  return make(shape.rows, shape.columns,
              [&](int i, int j) { return scalars_->apply(op, at(left, i, j), at(right, i, j)); });
}

Matrix Matrices::product(const Matrix& a, const Matrix& b) {
  // IBEX takes the product of two columns for their dot product.
  if (a.columns == 1 && b.columns == 1 && a.rows == b.rows) return product(a.transposed(), b);
  if (a.columns != b.rows) scalars_->fail("cannot multiply " + a.shape() + " by " + b.shape());
  return make(a.rows, b.columns, [&](int i, int j) {
    NodeId total = no_node;
    for (int k = 0; k < a.columns; ++k) {
      const NodeId term = scalars_->apply(Op::multiply, at(a, i, k), at(b, k, j));
      total = k == 0 ? term : scalars_->apply(Op::add, total, term);
    }
    return total;
  });
}

Matrix Matrices::stack(const std::vector<Matrix>& parts) {
  Matrix whole{0, parts[0].columns, cells_.size(), parts[0].columns, 1};
  for (const Matrix& part : parts) {
    if (part.columns != whole.columns) scalars_->fail("the parts of this matrix differ in size");
    whole.rows += part.rows;
    check_size(whole.rows, whole.columns);
    make(part.rows, part.columns, [&](int i, int j) { return at(part, i, j); });
  }
  return whole;
}

Matrix Matrices::fit(const Matrix& value, const Matrix& shape, bool spread) const {
  if (value.rows == shape.rows && value.columns == shape.columns) return value;
  if (spread && value.size() == 1) return {shape.rows, shape.columns, value.start};
  if (!value.is_vector() || value.rows != shape.columns || value.columns != shape.rows) {
    scalars_->fail("expected " + shape.shape() + ", but this is " + value.shape());
  }
  return value.transposed();
}

}  // namespace kiteopt::detail::minibex
