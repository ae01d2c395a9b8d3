// The extended interval Gauss-Seidel step and its splitting strategies (Ratz 1994).
//
// A minimizer x that is not on a face in direction i has 0 = ∂f/∂xᵢ ∈ gᵢ(c) + Σⱼ Hᵢⱼ (xⱼ − cⱼ).
// Each such row, or a combination of them, is solved for one variable. Rows of variables that touch
// a face enter no combination, and a face that its own row would discard goes to the pool.
//
// With constraints, it acts only at the level `smooth`, where none is active on the box or around
// it.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/solver/steps/direction.hpp"
#include "kiteopt/solver/steps/hessian.hpp"
#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail {

// Only n + 1 splitting acts on a gap at once.
constexpr bool splits_last(const Method& method) { return method.splitting != Splitting::n_plus_1; }

template <class B>
class GaussSeidel {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit GaussSeidel(const B& batch)
      : preconditioning_(batch), row_(batch.size()), columns_(batch.size()) {}

  void operator()(B& batch, const SkylineMatrix<I>& hessian) {
    const M smooth = batch.at_least(regularity::smooth);
    for (int i = 0; i < batch.size(); ++i) {
      Column& column = columns_[i];
      column.gap_begin = column.gap_end = batch.centre[i];
      column.may_split = M{};
      column.waiting = smooth;
    }
    if (!uses_optimal_rows(batch.method)) {
      sweep(batch, hessian);
    } else if constexpr (may_use<B>(uses_optimal_rows)) {
      solve_all_pivots(batch, hessian);
      solve_optimal_rows(batch, hessian);
    }
    if constexpr (may_use<B>(splits_last)) {
      if (splits_last(batch.method)) split_widest_gaps(batch);
    }
  }

 private:
  // What the step knows of one variable.
  struct Column {
    // No minimizer lies strictly between these. A row leaves a gap only if the centre fails it, so
    // all gaps of a variable hold the centre, and their union is one gap.
    V gap_begin, gap_end;
    M may_split, waiting;
    // For Algorithm 3: the width at the start, and a row's terms after this variable's.
    V first_width;
    I tail;
  };

  // Algorithm 2. Hansen and Greenberg first take the rows that cannot split, as they narrow the
  // others' sides.
  void sweep(B& batch, const SkylineMatrix<I>& hessian) {
    preconditioning_.invert_midpoint(batch, hessian);
    for (int pass = batch.method.hansen_greenberg ? 0 : 1; pass < 2; ++pass) {
      for (int i = 0; i < batch.size(); ++i) {
        M now = columns_[i].waiting && batch.alive;
        if (!any(now)) continue;
        if (batch.must_stop()) return;
        const I constant = preconditioning_.row(batch, hessian, i, row_.data());
        if (pass == 0) now = now && !holds_zero(row_[i]);
        columns_[i].waiting = columns_[i].waiting && !now;
        if (any(now)) solve_for(batch, i, other_terms(batch, hessian, i, constant), now, true);
      }
    }
  }

  // Algorithm 3, first part: every row for every variable. Sums from both ends make that O(n²).
  void solve_all_pivots(B& batch, const SkylineMatrix<I>& hessian) {
    const int n = batch.size();
    for (int i = 0; i < n; ++i) columns_[i].first_width = width(batch.box[i]);
    for (int m = 0; m < n && !batch.must_stop(); ++m) {
      I tail{};
      for (int i = n - 1; i >= 0; --i) {
        row_[i] = hessian.at(m, i);
        columns_[i].tail = tail;
        tail = tail + row_[i] * batch.offset_from_centre(i);
      }
      I head = batch.centre_gradient[m];
      for (int i = 0; i < n; ++i) {
        M now = batch.at_least(regularity::smooth);
        if (i != m) now = now && is_free(batch, m) && magnitude(row_[i]) > 0.0;
        if (any(now)) solve_for(batch, i, head + columns_[i].tail, now, i == m);
        head = head + row_[i] * batch.offset_from_centre(i);
      }
    }
  }

  // Its second part: a linear program for each side that is still wide, and has lost little.
  void solve_optimal_rows(B& batch, const SkylineMatrix<I>& hessian) {
    constexpr double delta = 1e-6;
    constexpr double tau = 0.8;
    for (int i = 0; i < batch.size(); ++i) {
      const V size = width(batch.box[i]);
      const M wanted = batch.at_least(regularity::smooth) && size > 0.0 &&
                       size >= delta * magnitude(batch.box[i]) &&
                       size >= tau * columns_[i].first_width;
      const M found = preconditioning_.optimize_row(batch, hessian, i, wanted);
      if (!any(found)) continue;
      const I constant = preconditioning_.row(batch, hessian, i, row_.data());
      solve_for(batch, i, other_terms(batch, hessian, i, constant), found, false);
    }
  }

  // The row's terms but that of variable i.
  KITEOPT_INLINE I other_terms(const B& batch, const SkylineMatrix<I>& hessian, int i,
                               I sum) const {
    const auto [begin, end] = preconditioning_.columns(batch, hessian, i);
    for (int j = begin; j < end; ++j) {
      if (j != i && any(magnitude(row_[j]) > 0.0))
        sum = sum + row_[j] * batch.offset_from_centre(j);
    }
    return sum;
  }

  // Solves 0 ∈ rest + row[i] · (xᵢ − cᵢ). The variable's `own` row does not hold on its faces.
  void solve_for(B& batch, int i, I rest, M now, bool own) {
    const Quotient<V> step = solve_product(-rest, row_[i]);
    const V c = batch.centre[i];
    // Rounding makes the gap smaller.
    const Quotient<V> solutions{exactly(c) + step.outer, c + step.gap_begin, -(-c - step.gap_end)};
    const I side = intersect(batch.box[i], solutions);
    batch.narrow(now, i, own ? keep_faces(batch, i, side, now) : side);

    Column& column = columns_[i];
    const M gap = now && solutions.gap_begin < solutions.gap_end &&
                  solutions.gap_begin >= batch.inner[i].lower() &&
                  solutions.gap_end <= batch.inner[i].upper;
    column.gap_begin = gap ? smaller(solutions.gap_begin, column.gap_begin) : column.gap_begin;
    column.gap_end = gap ? larger(solutions.gap_end, column.gap_end) : column.gap_end;
    column.may_split = column.may_split || gap;
    if (batch.method.zero_gaps && own)
      column.may_split = column.may_split || (now && holds_zero(row_[i]) && may_bisect(batch, i));
    if (splits_last(batch.method)) return;

    const M open = gap_divides(batch, i);
    if (!any(open)) return;
    const I upper_part = between(column.gap_end, batch.box[i].upper);
    if (batch.method.zero_gaps) {
      // Without a branching by the rule, the first part would be halved in direction 0 again and
      // again.
      for (const int k : EachLane(open))
        batch.split_off(only_lane<V>(k), i, upper_part, direction_after_halving(batch, i, k));
    } else {
      batch.split_off(open, i, upper_part);
    }
    batch.narrow(open, i, between(batch.box[i].lower(), column.gap_begin));
  }

  // Where the gap divides the side in two.
  [[nodiscard]] KITEOPT_INLINE M gap_divides(const B& batch, int i) const {
    const Column& column = columns_[i];
    const I side = batch.box[i];
    const M open = batch.alive && column.may_split && side.lower() < column.gap_begin &&
                   column.gap_end < side.upper;
    return batch.method.adaptive ? open && column.gap_end - column.gap_begin > 0.25 * width(side)
                                 : open;
  }

  // The side to go on with, given the part where f may be `stationary`. A face outside it becomes
  // a box of its own, unless little lies between it and the rest.
  static I keep_faces(B& batch, int i, I stationary, M now) {
    const V little = batch.method.adaptive ? 0.5 * width(batch.box[i]) : V{};
    const auto keep = [&](M touches, I face, V distance) {
      const M lost = now && touches;
      if (!any(lost)) return;
      const M nothing = is_crossed(stationary);
      const M apart = lost && !nothing && distance > little;
      if (any(apart)) batch.split_off(apart, i, face);
      stationary =
          select(lost && !apart, select(nothing, face, hull(stationary, face)), stationary);
    };
    const I first = batch.lower_face(i);
    const I last = batch.upper_face(i);
    keep(batch.touches_lower(i), first, stationary.lower() - first.upper);
    keep(batch.touches_upper(i), last, last.lower() - stationary.upper);
    return stationary;
  }

  // The other strategies: all the pieces that the widest one, three or all gaps leave.
  [[gnu::noinline]] void split_widest_gaps(B& batch) {
    const Splitting strategy = batch.method.splitting;
    // All gaps of a large problem would give more boxes than memory holds.
    constexpr std::size_t most = 12;
    std::size_t wanted = strategy == Splitting::largest_gap ? 1 : most;
    if (strategy == Splitting::three_gaps) wanted = 3;
    for (const int k : EachLane(batch.alive)) {
      std::array<int, most> chosen{};
      std::size_t found = 0;
      for (; found < wanted; ++found) {
        chosen[found] = widest_gap(batch, k, std::span(chosen).first(found));
        if (chosen[found] == no_variable) break;
      }
      split_at(batch, k, std::span(chosen).first(found), true);
    }
  }

  // Equal gaps, as those of width zero are, go by the score of their direction.
  [[nodiscard]] int widest_gap(const B& batch, int k, std::span<const int> taken) const {
    const auto rank = [&](int i) {
      return std::pair(lane(columns_[i].gap_end - columns_[i].gap_begin, k),
                       lane(rule_weight(batch, i) * width(batch.box[i]), k));
    };
    int widest = no_variable;
    for (int i = 0; i < batch.size(); ++i) {
      const bool open = any(gap_divides(batch, i) && only_lane<V>(k)) &&
                        std::ranges::find(taken, i) == taken.end();
      if (open && (widest == no_variable || rank(i) > rank(widest))) widest = i;
    }
    return widest;
  }

  // Sends every piece to the pool, but for the lowest if the lane is to `keep` it.
  void split_at(B& batch, int k, std::span<const int> directions, bool keep) {
    const M here = only_lane<V>(k);
    if (directions.empty()) {
      if (!keep) batch.split_off(here, 0, batch.box[0]);
      return;
    }
    const int i = directions.front();
    const I side = batch.box[i];
    // Each piece has a new face, for which no bound is known.
    batch.face_bounds[i] =
        select(here, I{broadcast<V>(-infinity), broadcast<V>(-infinity)}, batch.face_bounds[i]);
    batch.box[i] = select(here, between(columns_[i].gap_end, side.upper), side);
    split_at(batch, k, directions.subspan(1), false);
    batch.box[i] = select(here, between(side.lower(), columns_[i].gap_begin), side);
    split_at(batch, k, directions.subspan(1), keep);
    if (!keep) batch.box[i] = side;
  }

  Preconditioning<B> preconditioning_;
  Buffer<I> row_;
  Buffer<Column> columns_;
};

struct GaussSeidelStep {
  static constexpr StepInfo info{.name = "Gauss-Seidel",
                                 .flag = {"gauss_seidel", &Method::gauss_seidel},
                                 .tape = Tape::hessian,
                                 .regularity = regularity::smooth,
                                 .uses_optimality = true};
  static double price(const Costs& costs) {
    const double n = costs.n;
    const double preconditioning =
        n <= most_preconditioned ? 20 * costs.hessian_entries + 2 * n * n : 0;
    return 0.5 * costs.relative((preconditioning + 30 * n + 150) * n);
  }
  template <class B>
  using Work = GaussSeidel<B>;
};

}  // namespace kiteopt::detail
