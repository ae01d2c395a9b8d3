#include "algebra/sparse/ordering.hpp"

#include <algorithm>

#include "algebra/eigen.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

namespace kiteopt::detail::algebra {

std::vector<int> minimum_degree_ranks(const Lines<int>& rows) {
  const int size = rows.size();
  if (size == 0) return {};
  Eigen::SparseMatrix<float> pattern(size, size);
  pattern.resizeNonZeros(rows.total());
  std::fill_n(pattern.valuePtr(), rows.total(), 1.0F);
  for (int row = 0; row < size; ++row) {
    std::ranges::copy(rows[row], pattern.innerIndexPtr() + rows.offset(row));
    pattern.outerIndexPtr()[row + 1] = rows.offset(row + 1);
  }
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Upper>(), order);
  std::vector<int> ranks(size);
  for (int k = 0; k < size; ++k) ranks[order.indices()[k]] = k;
  return ranks;
}

}  // namespace kiteopt::detail::algebra
