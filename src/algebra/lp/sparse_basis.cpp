// SparseSimplex: the problem, its basis, and what both kinds of step share.
#include <algorithm>
#include <cmath>
#include <utility>

#include "algebra/lp/sparse_simplex.hpp"

namespace kiteopt::detail::algebra {
namespace {

// Bounds that are closer than this count as one value.
constexpr double least_reach = 2e-9;

}  // namespace

void SparseSimplex::reset(std::span<const Bounds> variables) {
  size_ = static_cast<int>(variables.size());
  rows_.clear();
  lower_.clear();
  upper_.clear();
  reach_.clear();
  open_ends_.clear();
  for (auto [lower, upper] : variables) {
    if (upper - lower < least_reach) lower = upper = 0.5 * (lower + upper);
    lower_.push_back(lower);
    upper_.push_back(upper);
    open_ends_.push_back((lower <= -artificial_bound ? 1 : 0) +
                         (upper >= artificial_bound ? 2 : 0));
    reach_.push_back(open_ends_.back() != 0 ? infinity : upper - lower);
  }
  now_.standings.assign(size_, Standing::unknown);
  now_.heads.clear();
  is_factored_ = false;
}

// An end that the row lacks lies beyond all that its activity can be.
void SparseSimplex::add_row(std::span<const Entry> entries, Bounds bounds) {
  rows_.add_line(entries);
  Bounds activity{-1, 1};
  for (const auto [k, value] : entries) {
    activity.lower += std::min(value * lower_[k], value * upper_[k]);
    activity.upper += std::max(value * lower_[k], value * upper_[k]);
  }
  const bool no_lower = !(bounds.lower > activity.lower);
  const bool no_upper = !(bounds.upper < activity.upper);
  if (no_lower) bounds.lower = std::min(activity.lower, bounds.upper - 1);
  if (no_upper) bounds.upper = std::max(activity.upper, bounds.lower + 1);
  if (bounds.upper - bounds.lower < least_reach)
    bounds.lower = bounds.upper = 0.5 * (bounds.lower + bounds.upper);
  lower_.push_back(-bounds.upper);
  upper_.push_back(-bounds.lower);
  open_ends_.push_back((no_upper ? 1 : 0) + (no_lower ? 2 : 0));
  reach_.push_back(no_lower || no_upper ? infinity : bounds.upper - bounds.lower);
  now_.standings.push_back(Standing::basic);
  is_factored_ = false;
}

void SparseSimplex::start(std::span<const Entry> costs) {
  true_costs_.assign(size_, 0);
  for (const auto [k, value] : costs) true_costs_[k] += value;
}

bool SparseSimplex::may_go_on() {
  work += std::exchange(lu_.work, 0);
  if (limits != nullptr && work >= next_check_) {
    if (limits->must_stop()) return false;
    next_check_ = work + 1e6;
  }
  return work < most_work;
}

bool SparseSimplex::is_open(int variable, bool up) const {
  return (open_ends_[variable] & (up ? 2U : 1U)) != 0;
}

void SparseSimplex::add_column_to(LaneArray& sum, int variable, double factor) const {
  if (variable >= size_) {
    sum[variable - size_] += factor;
  } else {
    for (const auto [row, value] : columns_[variable]) sum[row] += factor * value;
  }
}

void SparseSimplex::make_nonbasic(int variable, Standing standing) {
  const bool up = standing == Standing::at_upper;
  now_.standings[variable] = standing;
  now_.values[variable] = up ? upper_[variable] : lower_[variable];
  now_.directions[variable] = reach_[variable] == 0 ? 0 : (up ? -1 : 1);
  if (standing == Standing::free) now_.values[variable] = now_.directions[variable] = 0;
}

void SparseSimplex::make_basic(int variable, int place) {
  now_.standings[variable] = Standing::basic;
  now_.values[variable] = now_.directions[variable] = now_.reduced[variable] = 0;
  now_.places[variable] = place;
  now_.heads[place] = variable;
  now_.lower[place] = lower_[variable];
  now_.upper[place] = upper_[variable];
}

// A basic column that depends on the others becomes nonbasic, and logical variables fill the gaps.
void SparseSimplex::factor() {
  const int m = rows();
  norms_by_variable_.assign(variables(), 1);
  for (int place = 0; const int head : now_.heads) norms_by_variable_[head] = now_.norms[place++];
  if (!std::exchange(is_factored_, true)) {
    transpose(rows_, size_, columns_);
    work += 15.0 * rows_.total();
  }
  for (auto* each :
       {&now_.values, &now_.costs, &now_.reduced, &now_.directions, &tableau_row_, &true_costs_})
    each->resize(variables());
  now_.places.resize(variables());
  now_.heads.resize(m);
  for (LaneArray* each : {&now_.basics, &now_.lower, &now_.upper, &inverse_row_, &column_, &other_})
    each->assign(m, 0);
  now_.norms.assign(m, 1);
  basis_.clear();
  flipped_.clear();
  for (int j = 0; j < size_; ++j) {
    if (is_at_bound(j)) continue;
    basis_.add_line(columns_[j]);
    flipped_.push_back(j);
  }
  has_unit_.resize(m);
  for (int i = 0; i < m; ++i) {
    has_unit_[i] = is_at_bound(size_ + i) ? 0 : 1;
    now_.heads[i] = size_ + i;
  }
  lu_.factor(basis_, has_unit_, {.least_pivot = 1e-9});
  for (int k = 0; const int j : flipped_) {
    now_.standings[j] = Standing::unknown;
    if (const int row = lu_.pivot_row(k++); row >= 0) now_.heads[row] = j;
  }
  for (int place = 0; place < m; ++place) {
    make_basic(now_.heads[place], place);
    now_.norms[place] = norms_by_variable_[now_.heads[place]];
  }
  for (int j = 0; j < variables(); ++j) {
    Standing standing = now_.standings[j];
    if (standing == Standing::basic) continue;
    if (standing == Standing::unknown || standing == Standing::free ||
        is_open(j, standing == Standing::at_upper))
      standing = is_open(j, false) ? Standing::at_upper : Standing::at_lower;
    make_nonbasic(j, j < size_ && open_ends_[j] == 3 ? Standing::free : standing);
  }
  work += 40.0 * variables();
}

void SparseSimplex::compute_values() {
  now_.basics.assign(rows(), 0);
  now_.cost = 0;
  for (int j = 0; j < variables(); ++j) {
    if (now_.values[j] == 0) continue;
    add_column_to(now_.basics, j, -now_.values[j]);
    now_.cost += now_.costs[j] * now_.values[j];
  }
  lu_.solve(now_.basics.data());
  for (int place = 0; const int head : now_.heads)
    now_.cost += now_.costs[head] * now_.basics[place++];
  work += 8.0 * variables() + 2.0 * rows_.total();
}

// Sets the tableau's row to the weighted sum of the rows of A and I.
void SparseSimplex::price(const LaneArray& weights) {
  for (const int j : touched_) {
    if (j < variables()) tableau_row_[j] = 0;
  }
  touched_.clear();
  double* const sum = tableau_row_.data();
  std::size_t entries = 0;
  weights.for_each_above(1e-14, [&](int i, double weight) {
    touched_.push_back(size_ + i);
    sum[size_ + i] = weight;
    for (const auto [j, value] : rows_[i]) sum[j] += weight * value;
    entries += rows_[i].size() + 8;
  });
  for (int j = 0; j < size_; ++j) {
    if (sum[j] != 0) touched_.push_back(j);
  }
  work += 3.0 * static_cast<double>(entries + touched_.size()) + 2.0 * size_ + 0.5 * rows();
}

void SparseSimplex::compute_reduced_costs() {
  for (int place = 0; const int head : now_.heads) inverse_row_[place++] = now_.costs[head];
  lu_.solve_transposed(inverse_row_.data());
  price(inverse_row_);
  for (int j = 0; j < variables(); ++j)
    now_.reduced[j] = is_at_bound(j) ? now_.costs[j] - tableau_row_[j] : 0;
  work += 6.0 * variables();
}

void SparseSimplex::express_row(int place) {
  inverse_row_.assign(rows(), 0);
  inverse_row_[place] = 1;
  lu_.solve_transposed(inverse_row_.data());
  price(inverse_row_);
}

void SparseSimplex::express_column(int variable) {
  column_.assign(rows(), 0);
  add_column_to(column_, variable, 1);
  lu_.solve(column_.data());
}

// The entering variable, whose column and the leaving one's row are expressed, moves by `step`.
void SparseSimplex::exchange(int place, int entering, double step, Standing leaving) {
  const int head = now_.heads[place];
  const double pivot = column_[place];
  now_.cost += now_.reduced[entering] * step;
  if (const double dual_step = now_.reduced[entering] / pivot; dual_step != 0) {
    for (const int j : touched_) now_.reduced[j] -= dual_step * tableau_row_[j];
  }
  const double of_head = now_.reduced[head];
  for (int b = 0; b < column_.blocks(); ++b) now_.basics.block(b) -= step * column_.block(b);
  now_.basics[place] = now_.values[entering] + step;
  make_nonbasic(head, leaving);
  now_.reduced[head] = of_head;
  make_basic(entering, place);
  nonzeros_.clear();
  column_.for_each_above(1e-14, [&](int i, double value) {
    if (i != place) nonzeros_.push_back({i, value});
  });
  lu_.replace(place, pivot, nonzeros_);
  work += 300 + 1.0 * rows() + 6.0 * static_cast<double>(nonzeros_.size() + touched_.size());
}

void SparseSimplex::weights_of(int line, std::vector<Entry>& weights) {
  double sense = line == cost_line() ? 1 : sense_;
  const int place =
      line == cost_line() ? -1 : (line == farkas_line() ? infeasible_place_ : now_.places[line]);
  if (line == farkas_line()) sense = now_.basics[place] < now_.lower[place] ? -1 : 1;
  const auto wanted = [&](int k) {
    return place < 0 ? true_costs_[now_.heads[k]] : (k == place ? 1.0 : 0.0);
  };
  // One step of iterative refinement, as a wide variable magnifies the residual.
  for (int k = 0; k < rows(); ++k) other_[k] = wanted(k);
  lu_.solve_transposed(other_.data());
  price(other_);
  for (int k = 0; k < rows(); ++k) column_[k] = wanted(k) - tableau_row_[now_.heads[k]];
  lu_.solve_transposed(column_.data());
  weights.clear();
  for (int i = 0; i < rows(); ++i) {
    const double weight = other_[i] + column_[i];
    if (!(std::abs(weight) > 1e-15)) continue;
    // A weight of the wrong sign would bring in the end that a row lacks.
    const bool is_own = place >= 0 && now_.heads[place] == size_ + i;
    if (!is_own &&
        (!is_at_bound(size_ + i) || (sense != 0 && is_open(size_ + i, sense * weight > 0))))
      continue;
    weights.push_back({size_ + i, weight});
  }
  for (int j = 0; j < size_ && place < 0; ++j) {
    if (is_at_bound(j)) weights.push_back({j, true_costs_[j] - tableau_row_[j]});
  }
  work += 20.0 * variables() + std::exchange(lu_.work, 0);
}

}  // namespace kiteopt::detail::algebra
