#include "kiteopt/roots.hpp"

#include <stdexcept>

#include "core/systems.hpp"

kiteopt::Result kiteopt::roots(const std::vector<Formula>& system, const Box& box,
                               const Options& options, const Method& method) {
  if (system.empty()) throw std::invalid_argument("kiteopt: the system has no equation");
  Formula whole;
  detail::with_nearest_rounding([&] {
    for (const Formula& part : system) {
      // A constraint holds for the whole problem wherever it stands.
      if (detail::is_system(detail::StoredModel(detail::to_model(part)).view())) {
        whole += part;
      } else {
        whole = subject_to(whole, part == 0);
      }
    }
  });
  Result result = minimize(whole, box, options, method);
  result.has_objective = false;
  return result;
}
