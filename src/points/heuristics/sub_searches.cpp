// Portfolio: the heuristics that run the search itself, depth first, on boxes of their own.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solver/aside.hpp"
#include "core/solver/sides.hpp"
#include "core/sorting.hpp"
#include "points/heuristics/portfolio.hpp"

namespace kiteopt::detail::points {

// Returns whether it has examined all boxes.
bool Portfolio::search_aside(Pool& pool, double most_work) {
  const double end = functions_.work + most_work;
  while (!pool.open().empty() && functions_.work < end && !functions_.limits.must_stop()) {
    const double before = worker_work();
    {
      const ScopeExit afterwards([this] { state_.is_heuristic = false; });
      state_.is_heuristic = true;
      advance_aside(worker_, pool, 1);
    }
    const double spent = worker_work() - before;
    aside_work_ += spent;
    functions_.work += spent + 1e4;
    try_leaves(true);
  }
  return pool.open().empty();
}

// It goes on where it has left off, but now and then begins again in one of the search's boxes.
void Portfolio::search_depth_first() {
  if (!deep_boxes_ || deep_boxes_->open().empty() || records_[depth_first].turns % 4 == 0) {
    const std::span<const Pool::Entry> open = state_.pool.open();
    deep_boxes_.emplace(state_.pool.variables(), state_.pool.length());
    deep_boxes_->reorder(Order::newest_first);
    deep_boxes_->push(deep_boxes_->copy(*open[local_.random.below(open.size())].record));
  }
  search_aside(*deep_boxes_, 2e8);
}

// The integers that are not fixed, as a breadth-first search through the definitions meets them. It
// passes over very long sums, through which all would be neighbours.
std::vector<int> Portfolio::neighbours_of_a_random_integer() {
  std::vector<int> open;
  std::ranges::copy_if(local_.integers(), std::back_inserter(open),
                       [this](int i) { return width(local_.range(i)) > 0; });
  local_.random.shuffle(open);
  std::vector<int> order;
  std::vector<char> is_met(lifted_.size());
  std::vector<int> queue;
  const auto meet = [&](int k) {
    const bool is_long = k >= 0 && 4 * std::ssize(lifted_[k].sum.terms) > lifted_.variables + 40;
    if (k >= 0 && !is_long && k != lifted_.objective && std::exchange(is_met[k], 1) == 0)
      queue.push_back(k);
  };
  std::size_t next = 0;
  for (const int seed : open) {
    for (meet(seed); next < queue.size(); ++next) {
      const int k = queue[next];
      const relax::Auxiliary& own = lifted_[k];
      if (k < lifted_.variables && own.integer && width(local_.range(k)) > 0) order.push_back(k);
      for (const algebra::SparseEntry user : lifted_.users[k]) meet(user.index);
      for (const algebra::LinearTerm& term : own.sum.terms) meet(term.unknown);
      for (const int operand : {own.a, own.b, own.c}) meet(operand);
    }
  }
  functions_.work += 30.0 * lifted_.users.total();
  return order;
}

// Large neighbourhood search. The integers that stay free are those in which a relaxation differs
// from the incumbent (Danna, Rothberg and Le Pape 2005), neighbours of one, or random ones. Their
// share adapts, so that about half of the searches come to an end.
void Portfolio::search_neighbourhood() {
  const std::span<const double> best = state_.incumbent.point();
  const int kind = records_[neighbourhood].turns % 3;
  std::vector<int> order = neighbours_of_a_random_integer();
  if (kind != 1) local_.random.shuffle(order);
  const std::vector<double>& relaxed = state_.relaxed_point;
  if (kind == 0 && !relaxed.empty())
    sort_stably(order, [&](int i) { return std::abs(relaxed[i] - best[i]) > 0.01 ? 0 : 1; });
  double& share = free_shares_[kind];
  const auto is_open = [this](int i) { return width(local_.range(i)) > 0; };
  const auto free = static_cast<std::size_t>(2 + share * static_cast<double>(order.size()));
  for (std::size_t k = order.size(); k-- > free;) {
    if (is_open(order[k])) local_.fix(order[k], best[order[k]]);
  }
  std::vector<Interval> box = outer_box(functions_.input.sides);
  for (const int i : local_.integers()) box[i] = lane(local_.range(i), 0);
  Pool pool(state_.pool.variables(), state_.pool.length());
  pool.reorder(Order::newest_first);
  pool.push(-infinity, box);
  const bool has_ended = search_aside(pool, std::clamp(0.05 * worker_work(), 1e8, 2e9));
  share = has_ended ? std::min(1.2 * share + 0.02, 0.9) : 0.7 * share;
}

}  // namespace kiteopt::detail::points
