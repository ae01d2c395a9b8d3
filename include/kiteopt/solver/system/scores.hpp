// The branching scores of a system, from its linear rows. No proof rests on them.
#pragma once

#include "kiteopt/solver/box_relaxations.hpp"
#include "kiteopt/solver/system/linear_enclosure.hpp"

namespace kiteopt::detail {

template <class B>
class SystemScores {
  using V = typename B::V;

 public:
  // The rows must outlive it.
  explicit SystemScores(const LinearEnclosure<B>& rows)
      : blames(rows.table.nonzeros()), rows_(rows), slope_weights_(rows.table.variables()) {}

  // Each row shares out one vote, by the variables' parts in its linearization error and, less, in
  // its linear terms. A variable in which all rows are linear is left to the equation that defines
  // it. The widths count a little, so that no variable is starved.
  void set(B& batch) {
    for (int j = 0; j < batch.size(); ++j) {
      batch.scores[j] = V{};
      slope_weights_[j] = V{};
    }
    for (int e = rows_.begin(0); e < rows_.table.nonzeros(); ++e) {
      V& weight = slope_weights_[rows_.table.variable_of(e)];
      weight = blames[e] > 1e-9 * absolute(rows_.slopes[e]) ? broadcast<V>(0.2) : weight;
    }
    const auto part = [&](int e) {
      return multiply_add(slope_weights_[rows_.table.variable_of(e)], absolute(rows_.slopes[e]),
                          blames[e]);
    };
    for (int r = 0; r < rows_.rows(); ++r) {
      V total = broadcast<V>(1e-300);
      for (int e = rows_.begin(r); e < rows_.end(r); ++e)
        total += part(e) + 1e-6 * absolute(rows_.slopes[e]);
      const V unit = 1.0 / total;
      for (int e = rows_.begin(r); e < rows_.end(r); ++e)
        batch.scores[rows_.table.variable_of(e)] += unit * part(e);
    }
    V widths = broadcast<V>(1e-300);
    for (int j = 0; j < batch.size(); ++j) widths += relative_width(batch, j);
    for (int j = 0; j < batch.size(); ++j) {
      batch.scores[j] += 0.2 * rows_.rows() * relative_width(batch, j) / widths;
      batch.scores[j] /= size_of(batch, j);
    }
    batch.scored = batch.alive;
  }

  // More votes go by the errors in the sum of the rows with these weights.
  void add_weighted(B& batch, const V* weights) const {
    V total = broadcast<V>(1e-300);
    for (int r = 0; r < rows_.rows(); ++r) {
      for (int e = rows_.begin(r); e < rows_.end(r); ++e) total += absolute(weights[r]) * blames[e];
    }
    for (int r = 0; r < rows_.rows(); ++r) {
      V unit = 0.5 * rows_.rows() * absolute(weights[r]) / total;
      unit = unit < 1e200 ? unit : V{};
      for (int e = rows_.begin(r); e < rows_.end(r); ++e) {
        const int j = rows_.table.variable_of(e);
        batch.scores[j] += unit * blames[e] / size_of(batch, j);
      }
    }
  }

  // For each nonzero of the Jacobian: its variable's part in the row's uncertainty.
  Buffer<V> blames;

 private:
  // A score is for each unit of width.
  static V size_of(const B& batch, int j) {
    return smaller(batch.radius[j], broadcast<V>(widest_counted)) + 1e-300;
  }

  static V relative_width(const B& batch, int j) {
    const double range = batch.input.sides[static_cast<std::size_t>(j)].outer.width();
    const V scale = smaller(10.0 * (1.0 + mignitude(batch.box[j])), broadcast<V>(range + 1e-290));
    return smaller(size_of(batch, j) / scale, broadcast<V>(1));
  }

  const LinearEnclosure<B>& rows_;
  Buffer<V> slope_weights_;
};

}  // namespace kiteopt::detail
