#include "model/parallel_rows.hpp"

#include <utility>

#include "core/solver/ranges.hpp"

namespace kiteopt::detail::model {

ParallelRows::ParallelRows(const Formulation* formulation, std::span<const Interval> box,
                           std::span<const int> zeros)
    : box_(box) {
  const LimitsInForce unchecked(nullptr);
  rows_ = formulation == nullptr ? nullptr : rows_of(*formulation);
  for (const int j : zeros) {
    if (std::optional<Normalized> row = normalized(j))
      values_.try_emplace(std::move(row->key), times(-row->sign, row->constant));
  }
}

std::optional<ParallelRows::Normalized> ParallelRows::normalized(int j) const {
  if (rows_ == nullptr) return std::nullopt;
  const Row& row = rows_->constraints[j - 1];
  Normalized made{{}, 0, row.linear.constant};
  // Two factors with one enclosure may differ, so each has to be a double.
  const auto add = [&made](double name, Range factor) {
    if (made.sign == 0) made.sign = factor.upper > 0 ? 1 : -1;
    made.key.insert(made.key.end(), {name, made.sign * factor.upper});
    return width(factor) == 0;
  };
  for (const auto& [i, factor] : row.linear.terms) {
    if (const Range term = factor * broadcast<double>(box_[i]);
        is_point(box_[i]) && holds_for(Op::if_integer, {}, term)) {
      made.constant = made.constant + term;
    } else if (!add(i, factor)) {
      return std::nullopt;
    }
  }
  for (const auto& [node, factor] : row.nonlinear) {
    if (!add(-1.0 - node, factor)) return std::nullopt;
  }
  return made.key.empty() ? std::nullopt : std::optional(made);
}

Range ParallelRows::value_of(int j) const {
  const std::optional<Normalized> row = normalized(j);
  const auto found = row ? values_.find(row->key) : values_.end();
  return found == values_.end() ? entire<double>()
                                : times(row->sign, found->second) + row->constant;
}

}  // namespace kiteopt::detail::model
