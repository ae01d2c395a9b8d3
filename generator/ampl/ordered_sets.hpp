// The special ordered sets of a .nl file, which come as the variables' suffixes `sosno` and `ref`.
#pragma once

#include <map>
#include <vector>

namespace kiteopt::detail::ampl {

// Only `nonzeros` of its members may be other than 0, and those have to be neighbours.
struct OrderedSet {
  int nonzeros = 1;
  std::vector<int> members;

  // How many places those neighbours can have.
  [[nodiscard]] int places() const { return static_cast<int>(members.size()) + 1 - nonzeros; }
};

// Variables with the same number form a set, in the order of their weights. It is of type 1 if the
// number is positive, and of type 2 if negative. A value that is not given is 0, and the number 0
// stands for no set. Sets that restrict nothing are left out.
std::vector<OrderedSet> ordered_sets(const std::map<int, double>& numbers,
                                     const std::map<int, double>& weights);

}  // namespace kiteopt::detail::ampl
