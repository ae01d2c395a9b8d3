// The second search. It knows the bound to prove, so it goes depth first and writes each step at
// once.
#pragma once

#include <functional>
#include <span>

#include "certificate/script.hpp"

namespace kiteopt::detail::certificate {

// Writes the steps that refute all points that meet the conditions. `best` is the solver's best
// point, or empty. It calls `after_box` when the steps of a box are final, which may take the
// script's text and may throw. Throws Unwritable if a box can be neither refuted nor split.
void refute(const Statement& statement, std::span<const Restriction> conditions,
            std::span<const double> best, Script& script, const std::function<void()>& after_box);

}  // namespace kiteopt::detail::certificate
