// How far a search has come.
#pragma once

#include <algorithm>

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

class ProgressMeter {
 public:
  explicit ProgressMeter(const Run& run) : run_(&run) {}

  // Finding the lower bound can take as long as reading all boxes, and an old one still holds.
  Progress operator()() {
    if (const double now = run_->context.seconds(); now >= next_survey_) {
      shown_bound_ = std::max(shown_bound_, run_->bounds().lower());
      next_survey_ = now + 50 * (run_->context.seconds() - now);
    }
    const double best = run_->state().incumbent.value();
    return {.minimum = {std::min(shown_bound_, best), best},
            .boxes = run_->counts().boxes,
            .open_boxes = run_->group().open_boxes()};
  }

 private:
  const Run* run_;
  double shown_bound_ = -infinity;
  double next_survey_ = 0;
};

}  // namespace kiteopt::detail::coordinator
