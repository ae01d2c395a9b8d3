// A tree decomposition by least degree (Bertelè and Brioschi 1972).
#pragma once

#include <array>

#include "kiteopt/interval/array.hpp"

namespace kiteopt::detail {

// Chains and trees need bags of 2 variables, rings 3, and a band of width w needs w + 1.
inline constexpr int largest_bag = 4;

// A few variables, or the fact that there are too many.
struct Scope {
  std::array<int, largest_bag> variables{};
  int size = 0;

  [[nodiscard]] constexpr bool overflows() const { return size > largest_bag; }
  constexpr int operator[](int k) const { return variables[static_cast<unsigned>(k)]; }

  constexpr void add(int variable) {
    if (overflows()) return;
    for (int k = 0; k < size; ++k) {
      if ((*this)[k] == variable) return;
    }
    if (size < largest_bag) variables[static_cast<unsigned>(size)] = variable;
    ++size;
  }

  constexpr void add(const Scope& other) {
    if (other.overflows()) size = other.size;
    for (int k = 0; k < other.size && !overflows(); ++k) add(other[k]);
  }
};

// Takes the variables away one by one. The bag of a variable is itself and then its neighbours at
// that time, which become neighbours of each other.
class Elimination {
 public:
  constexpr explicit Elimination(int variables)
      : neighbours_(variables, {}), degree_(variables, 0), turn_(variables, -1) {}

  constexpr void connect(const Scope& scope, int from = 0) {
    for (int i = from; i < scope.size; ++i) {
      for (int j = from; j < i; ++j) connect(scope[i], scope[j]);
    }
  }

  // The bags in the order of their turns, or none if one would be too large.
  constexpr Array<Scope> run() {
    for (int v = degree_.size() - 1; v >= 0; --v) offer(v);
    Array<Scope> bags;
    while (bags.size() < degree_.size()) {
      const int v = next();
      if (v < 0) return {};
      check_limits_at(turn_[v] = bags.size());
      Scope bag;
      bag.add(v);
      for (const int other : neighbours_[v]) {
        if (turn_[other] < 0) bag.add(other);
      }
      connect(bag, 1);
      for (int k = 1; k < bag.size; ++k) {
        --degree_[bag[k]];
        offer(bag[k]);
      }
      bags.push(bag);
    }
    return bags;
  }

  // The first bag that holds all of these variables, which are neighbours; −1 if there are none.
  [[nodiscard]] constexpr int bag_for(const Scope& scope, int from = 0) const {
    int first = -1;
    for (int k = from; k < scope.size; ++k) {
      if (first < 0 || turn_[scope[k]] < first) first = turn_[scope[k]];
    }
    return first;
  }

 private:
  constexpr void connect(int u, int v) {
    const bool swap = neighbours_[v].size() < neighbours_[u].size();
    for (const int other : neighbours_[swap ? v : u]) {
      if (other == (swap ? u : v)) return;
    }
    neighbours_[u].push(v);
    neighbours_[v].push(u);
    ++degree_[u];
    ++degree_[v];
  }

  constexpr void offer(int v) {
    if (degree_[v] < largest_bag) waiting_[static_cast<unsigned>(degree_[v])].push(v);
  }

  constexpr int next() {
    for (unsigned degree = 0; degree < waiting_.size(); ++degree) {
      while (!waiting_[degree].empty()) {
        const int v = waiting_[degree].pop();
        if (turn_[v] < 0 && degree_[v] == static_cast<int>(degree)) return v;
      }
    }
    return -1;
  }

  Array<Array<int>> neighbours_;
  Array<int> degree_;
  Array<int> turn_;
  // By degree. An entry is stale once the degree has changed.
  std::array<Array<int>, largest_bag> waiting_;
};

}  // namespace kiteopt::detail
