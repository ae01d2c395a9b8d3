#include "constraints/feasible_search.hpp"

#include "constraints/feasibility.hpp"
#include "constraints/local_solver.hpp"
#include "solver/arguments.hpp"
#include "solver/sorting.hpp"

namespace kiteopt::detail::constraints {

void FeasibleSearch::try_near(const std::vector<double>& point) {
  std::optional<Feasible> found = prove_feasible(functions_, point);
  if (!found || !(found->upper_bound < state_.best)) return;
  state_.best = found->upper_bound;
  state_.best_point = std::move(found->point);
  state_.best_box = std::move(found->box);
}

// Integers are first taken for real numbers, and then rounded and fixed.
void FeasibleSearch::descend_from(std::vector<double> point, std::span<const Interval> region) {
  const FunctionTable& table = functions_.table;
  if (!functions_.input.method.local_search || table.variables() > most_dense) return;
  std::vector<Interval> bounds;
  bool relaxed = false;
  for (int i = 0; i < table.variables(); ++i) {
    const Interval inner = functions_.input.sides[i].inner;
    const auto inside = [&](double x) {
      return std::min(std::max(x, inner.lower()), inner.upper());
    };
    bounds.emplace_back(inside(region[i].lower()), inside(region[i].upper()));
    relaxed = relaxed || (table.is_integer(i) && !is_point(bounds[i]));
  }
  point = descend(functions_, std::move(point), bounds);
  if (relaxed) {
    point = functions_.within_box(point);
    for (int i = 0; i < table.variables(); ++i) {
      if (table.is_integer(i)) bounds[i] = point[i];
    }
    point = descend(functions_, std::move(point), bounds);
  }
  try_near(point);
}

void FeasibleSearch::try_start(std::span<const double> point) {
  try_near({point.begin(), point.end()});
  descend_from({point.begin(), point.end()}, outer_box(functions_.input.sides));
}

// In turn: the most urgent box with all the room there is, the same within its neighbourhood, and
// some other box.
void FeasibleSearch::look_if_due() {
  const std::span<const Pool::Entry> open = state_.pool.open();
  if (state_.counts.boxes < next_) return;
  const double work = functions_.work;
  const double goal = functions_.input.tolerance.threshold(state_.best);
  if (!open.empty()) {
    const std::uint64_t turn = looks_++ % 3;
    const std::span<const Interval> box =
        sides_of(*open[turn == 2 ? looks_ * 2'654'435'761U % open.size() : 0].record);
    std::vector<Interval> region = outer_box(functions_.input.sides);
    for (int i = 0; i < functions_.table.variables(); ++i) {
      if (functions_.table.is_integer(i)) {
        region[i] = box[i];
      } else if (turn == 1) {
        region[i] = box[i] + Interval(-box[i].width(), box[i].width());
      }
    }
    try_near(functions_.centre_of(box));
    descend_from(functions_.centre_of(box), region);
  }
  failures_ = state_.best < goal ? 0 : std::min(failures_ + 1, state_.best == infinity ? 3 : 20);
  next_ = state_.counts.boxes + 16 +
          static_cast<std::uint64_t>((1 + failures_) * (functions_.work - work) / box_cost_);
}

void FeasibleSearch::try_boxes(std::vector<const Record*> boxes) {
  constexpr std::size_t most_tried = 16;
  sort_stably(boxes, &Record::lower_bound);
  boxes.resize(std::min(boxes.size(), most_tried));
  for (const Record* box : boxes) {
    if (box->lower_bound >= functions_.input.tolerance.threshold(state_.best) ||
        functions_.limits.must_stop())
      return;
    try_near(functions_.centre_of(sides_of(*box)));
  }
}

}  // namespace kiteopt::detail::constraints
