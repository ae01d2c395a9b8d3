// The step `sum`. It adds up weighted rows, each of which is a linear relation among the nodes that
// holds at every counterexample of the region. Then it draws a conclusion from their sum.
#pragma once

#include <map>

#include "region.hpp"

namespace checker {

// Σ coefficient · node ∈ total, for some numbers within the coefficients.
struct Sum {
  // By their nodes.
  std::map<int, Range> coefficients;
  Range total;
};

void check_sum(Reader& reader, Region& region);

// quadratic.cpp: the conclusion `quadratic`. It refutes the region, or else refuses.
void conclude_quadratic(Reader& reader, const Sum& sum, Region& region);

}  // namespace checker
