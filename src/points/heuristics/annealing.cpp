#include "points/heuristics/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace kiteopt::detail::points {

bool Annealing::suits(const relax::Lifted& lifted, std::span<const Side> sides) {
  int integers = 0;
  for (int i = 0; i < lifted.variables; ++i) {
    integers += lifted[i].integer ? 1 : 0;
    if (!lifted[i].integer && i != lifted.substitution.variable && !is_point(sides[i].outer) &&
        !same(sides[i].outer, Interval(0, 1)))
      return false;
  }
  return 3 * integers > lifted.variables;
}

Annealing::Annealing(const relax::Lifted& lifted, std::span<const Side> sides)
    : lifted_(lifted), evaluation_(lifted), nodes_(lifted.size()) {
  for (int i = 0; i < lifted.variables; ++i) {
    const Range side = intersect(broadcast<double>(sides[i].outer), lifted[i].allowed);
    ranges_.push_back(is_point(sides[i].outer) ? side : operations::IfInteger::integers_in(side));
    if (width(ranges_[i]) >= 1 && i != lifted.substitution.variable) movable_.push_back(i);
  }
  for (int k = lifted.variables; k < lifted.size(); ++k) {
    const relax::Auxiliary& own = lifted[k];
    if (!own.is_constrained() || own.is_redundant || k == lifted.substitution.row) continue;
    double size = own.is_sum() ? smallest_normal : 1;
    for (const algebra::LinearTerm& term : own.sum.terms)
      size += magnitude(term.factor) / static_cast<double>(own.sum.terms.size());
    nodes_[k] = {0, own.allowed.lower() - 1e-11 * size, own.allowed.upper + 1e-11 * size, 1 / size};
  }
}

double Annealing::definition(int k) {
  const relax::Auxiliary& own = lifted_[k];
  if (own.op == Op::multiply) return nodes_[own.a].value * nodes_[own.b].value;
  if (own.op == Op::sqr) return nodes_[own.a].value * nodes_[own.a].value;
  if (own.is_sum()) {
    double sum = estimate(own.sum.constant);
    for (const auto& [unknown, factor] : own.sum.terms)
      sum += estimate(factor) * nodes_[unknown].value;
    return sum;
  }
  for (const int operand : {own.a, own.b, own.c}) {
    if (operand >= 0)
      evaluation_.ranges()[operand] =
          exactly(std::clamp(nan_to_zero(nodes_[operand].value), -1e100, 1e100));
  }
  work += 100 + traits(own.op).cost;
  return std::clamp(estimate(evaluation_.value_of(k)), -1e15, 1e15);
}

void Annealing::evaluate(std::span<const double> point) {
  violation_ = broken_ = 0;
  for (int k = 0; k < lifted_.size(); ++k) {
    Node& node = nodes_[k];
    node.value = k >= lifted_.variables
                     ? definition(k)
                     : smaller(larger(std::round(point[k]), ranges_[k].lower()), ranges_[k].upper);
    violation_ += node.weight * node.excess();
    broken_ += node.excess() > 0 ? 1 : 0;
  }
  work += 0.3 * evaluation_.cost();
}

// Each change goes on to its users in turn. A user with several operands that change is met once
// for each, and has its right value after the last.
void Annealing::assign(int k, double value) {
  const auto set = [this](int own, double to) {
    Node& node = nodes_[own];
    if (to == node.value) return;
    trail_.push_back({own, node.value});
    if (!lifted_.users[own].empty()) pending_.push_back({own, to - node.value});
    const double before = node.weight > 0 ? node.excess() : 0;
    node.value = to;
    if (node.weight == 0) return;
    const double after = node.excess();
    violation_ += node.weight * (after - before);
    broken_ += (after > 0 ? 1 : 0) - (before > 0 ? 1 : 0);
    if (after > before) worsened_.push_back(own);
  };
  const std::size_t most_changes = 10 * nodes_.size();
  pending_.clear();
  set(k, value);
  for (std::size_t next = 0; next < pending_.size() && next < most_changes; ++next) {
    const auto [changed, by] = pending_[next];
    for (const auto [user, factor] : lifted_.users[changed]) {
      if (user != lifted_.substitution.row)
        set(user, factor != 0 ? nodes_[user].value + factor * by : definition(user));
    }
    work += 20 + 22.0 * static_cast<double>(lifted_.users[changed].size());
  }
}

void Annealing::undo() {
  for (; !trail_.empty(); trail_.pop_back())
    nodes_[trail_.back().auxiliary].value = trail_.back().before;
}

bool Annealing::may_move(int i, double step) const {
  const double value = nodes_[i].value + step;
  return i < lifted_.variables && value >= ranges_[i].lower() && value <= ranges_[i].upper &&
         std::ranges::count(moved_, i) == 0;
}

// Moves the first variable that helps, from a random place in the row.
bool Annealing::mend(int row) {
  const std::vector<algebra::LinearTerm>& terms = lifted_[row].sum.terms;
  const double wanted = nodes_[row].value > nodes_[row].upper ? -1 : 1;
  for (std::size_t turn = 0, t = random_.below(terms.size()); turn < terms.size();
       ++turn, t = t + 1 < terms.size() ? t + 1 : 0) {
    int i = terms[t].unknown;
    double slope = terms[t].factor.upper;
    if (i >= lifted_.variables && lifted_[i].op == Op::multiply) {
      const bool first = random_.below(2) == 0;
      slope *= nodes_[first ? lifted_[i].b : lifted_[i].a].value;
      i = first ? lifted_[i].a : lifted_[i].b;
    }
    const double step = slope > 0 ? wanted : -wanted;
    work += 12;
    if (slope == 0 || !may_move(i, step)) continue;
    moved_.push_back(i);
    assign(i, nodes_[i].value + step);
    return true;
  }
  return false;
}

void Annealing::move() {
  trail_.clear();
  moved_.clear();
  worsened_.clear();
  const int i = movable_[random_.below(movable_.size())];
  double step = random_.below(2) == 0 ? 1 : -1;
  if (!may_move(i, step)) step = -step;
  moved_.push_back(i);
  assign(i, nodes_[i].value + step);
  work += 200;
  if (worsened_.empty()) return;
  const int most_moved = random_.below(8) == 0 ? 1 : (random_.below(4) == 0 ? 24 : 6);
  for (std::size_t next = 0; next < worsened_.size() && std::ssize(moved_) < most_moved; ++next) {
    const int row = worsened_[next];
    if (nodes_[row].excess() > 0 && lifted_[row].is_sum()) mend(row);
  }
}

double Annealing::usual_effect() {
  constexpr int samples = 50;
  const double value = nodes_[lifted_.objective].value;
  const std::pair before(violation_, broken_);
  double sum = 0;
  for (int k = 0; k < samples; ++k) {
    move();
    sum += std::abs(nodes_[lifted_.objective].value - value);
    undo();
  }
  std::tie(violation_, broken_) = before;
  return sum > 0 && sum < infinity ? sum / samples : 1;
}

std::vector<double> Annealing::point() const {
  std::vector<double> values(lifted_.variables);
  for (int i = 0; i < lifted_.variables; ++i) values[i] = nodes_[i].value;
  return values;
}

std::vector<double> Annealing::run(std::span<const double> start, double heat, double most_work,
                                   LimitCheck& limits) {
  constexpr int stages = 200;
  std::vector<double> best;
  if (movable_.empty()) return best;
  double best_value = infinity;
  evaluate(start);
  const double& value = nodes_[lifted_.objective].value;
  double effect = usual_effect();
  double penalty = effect;
  for (int stage = 0; stage < stages && !limits.must_stop(); ++stage) {
    if (stage == 5) effect = std::min(effect, usual_effect());
    const double temperature = heat * effect * std::pow(0.01 / heat, 1.0 * stage / stages);
    int moves = 0;
    int feasible = 0;
    for (const double end = work + most_work / stages; work < end; ++moves) {
      const double energy = value + penalty * violation_;
      const std::pair before(violation_, broken_);
      move();
      if (broken_ == 0 && value < best_value) {
        best_value = value;
        best = point();
        work += 2.0 * lifted_.variables;
      }
      const double rise = (value + penalty * violation_ - energy) / temperature;
      if (!(rise <= 0 || (rise < 15 && random_.uniform() < std::exp(-rise)))) {
        undo();
        std::tie(violation_, broken_) = before;
      }
      feasible += broken_ == 0 ? 1 : 0;
    }
    penalty = std::clamp(penalty * (2 * feasible > moves ? 0.8 : 1.4), 0.01 * effect, 1e6 * effect);
    if (stage % 20 == 19) evaluate(point());
  }
  return best;
}

}  // namespace kiteopt::detail::points
