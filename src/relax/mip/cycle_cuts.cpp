// For binaries x and y with the product w, d = x + y − 2 w is 1 if they differ, and else 0. Mark an
// odd number of the edges of a closed walk. It cannot be that just the marked ones have d = 1, so
// the sum of 1 − d over those and of d over the others is at least 1. A shortest path in the graph
// that has each vertex once for each parity finds the walk with the least sum.
#include <algorithm>
#include <queue>

#include "relax/lifting/auxiliaries.hpp"
#include "relax/mip/cuts.hpp"
#include "relax/mip/probing.hpp"

namespace kiteopt::detail::relax {

OddCycles::OddCycles(const Lifted& lifted, std::span<const Range> ranges)
    : steps_(2 * lifted.auxiliaries.size()) {
  edges_.assign(lifted.size(), [&](auto visit) {
    for (int k = lifted.variables; k < lifted.size(); ++k) {
      const Auxiliary& own = lifted[k];
      if (own.op != Op::multiply || !own.active || !own.is_wanted() ||
          !is_binary(lifted, own.a, ranges[own.a]) || !is_binary(lifted, own.b, ranges[own.b]))
        continue;
      visit(own.a, {own.b, k});
      visit(own.b, {own.a, k});
    }
  });
  for (int k = 0; k < lifted.size(); ++k) {
    if (edges_[k].size() > 1) vertices_.push_back(k);
  }
}

// Dijkstra's method. A small length for each edge makes it prefer short cycles.
double OddCycles::find_path(int start, std::span<const double> point) {
  for (const int state : reached_) steps_[state] = {};
  reached_.assign(1, 2 * start);
  steps_[reached_[0]].distance = 0;
  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  queue.emplace(0, 2 * start);
  const Step& goal = steps_[2 * start + 1];
  double work = 0;
  for (; !queue.empty() && queue.top().first < goal.distance; work += 100) {
    const auto [distance, state] = queue.top();
    queue.pop();
    if (distance > steps_[state].distance) continue;
    for (const auto [other, product] : edges_[state / 2]) {
      const double differs =
          std::clamp(point[state / 2] + point[other] - 2 * point[product], 0.0, 1.0);
      for (const int marked : {0, 1}) {
        const double longer = distance + (marked == 1 ? 1 - differs : differs) + 1e-3;
        const int next = 2 * other + (state + marked) % 2;
        if (longer >= std::min({steps_[next].distance, goal.distance, 0.99})) continue;
        reached_.push_back(next);
        steps_[next] = {longer, state, product};
        queue.emplace(longer, next);
      }
      work += 40;
    }
  }
  return work;
}

Cut OddCycles::cut_of_path(int start) const {
  model::LinearForm sum;
  double least = 1;
  for (int state = 2 * start + 1; state != 2 * start; state = steps_[state].from) {
    const Step& step = steps_[state];
    const double sign = state % 2 == step.from % 2 ? 1 : -1;
    least -= sign > 0 ? 0 : 1;
    sum.terms.insert(sum.terms.end(), {{state / 2, exactly(sign)},
                                       {step.from / 2, exactly(sign)},
                                       {step.product, exactly(-2 * sign)}});
  }
  normalize(sum);
  return {std::move(sum.terms), least};
}

double OddCycles::separate(std::span<const double> point, double most_work,
                           std::vector<Cut>& cuts) {
  double work = 0;
  for (std::size_t left = vertices_.size(); left > 0 && work < most_work; --left) {
    const int start = vertices_[next_++ % vertices_.size()];
    if (!(point[start] > 1e-3 && point[start] < 1 - 1e-3)) continue;
    work += find_path(start, point);
    if (steps_[2 * start + 1].from >= 0) cuts.push_back(cut_of_path(start));
  }
  return work;
}

}  // namespace kiteopt::detail::relax
