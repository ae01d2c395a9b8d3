#include "ampl/ordered_sets.hpp"

#include <utility>

#include "core/sorting.hpp"

namespace kiteopt::detail::ampl {

std::vector<OrderedSet> ordered_sets(const std::map<int, double>& numbers,
                                     const std::map<int, double>& weights) {
  std::map<double, std::vector<int>> members;
  for (const auto& [variable, number] : numbers) {
    if (number != 0) members[number].push_back(variable);
  }
  std::vector<OrderedSet> sets;
  for (auto& [number, variables] : members) {
    sort_stably(variables, [&](int i) { return weights.contains(i) ? weights.at(i) : 0; });
    OrderedSet set{number > 0 ? 1 : 2, std::move(variables)};
    if (set.places() > 1) sets.push_back(std::move(set));
  }
  return sets;
}

}  // namespace kiteopt::detail::ampl
