#include "relax/mip/root.hpp"

#include <algorithm>
#include <cmath>

#include "relax/mip/cuts.hpp"
#include "relax/mip/probing.hpp"

namespace kiteopt::detail::relax {
namespace {

// In vector instructions. The first two are about a tenth of a second.
constexpr double probing_work = 6e8;
constexpr double tightening_work = 6e8;
constexpr double cutting_work = 3e9;

class RootProcessing {
 public:
  RootProcessing(LiftedProgram& program, const State& state, Root& root)
      : program_(program), propagation_(program.propagation()), state_(state), root_(root) {}

  bool run(double ceiling) {
    std::vector<Range> box;
    box.reserve(state_.input.sides.size());
    for (const Side& side : state_.input.sides) box.push_back(broadcast<double>(side.outer));
    if (!propagation_.start(box, between(-infinity, ceiling)) || !propagation_.settle())
      return false;
    std::optional<Implications> implications =
        probe(program_.lifted(), propagation_, probing_work, state_.input.limits);
    if (!implications) return false;
    root_.implications = std::move(*implications);
    program_.envelopes().implications = &root_.implications;
    const std::span<const double> incumbent = program_.update_incumbent(state_);
    program_.envelopes().write(incumbent);
    program_.envelopes().add_first_tangents(incumbent);
    if (!program_.minimize() || !cut(3, false)) return false;
    const double end = program_.work() + tightening_work;
    for (double before = -infinity;
         program_.work() < end && has_gained(before, 0.05) && !must_stop();) {
      before = bound();
      program_.measure_violations();
      if (!program_.tighten(box, end - program_.work()) || !solve_again() || !cut(1, false))
        return false;
    }
    return cut(60, true);
  }

 private:
  [[nodiscard]] bool must_stop() const {
    return state_.input.limits != nullptr && state_.input.limits->must_stop();
  }
  [[nodiscard]] double bound() const { return program_.point()[program_.lifted().objective]; }

  // Whether the bound has risen by this share of the gap, or of what it has risen in all.
  [[nodiscard]] bool has_gained(double before, double share) const {
    const double gap = propagation_.range(program_.lifted().objective).upper - before;
    const double scale = std::min(gap, std::max(bound() - first_bound_, 0.05 * std::abs(before)));
    return before == -infinity || bound() - before > share * scale;
  }

  bool solve_again() {
    if (!propagation_.settle()) return false;
    program_.envelopes().write(program_.update_incumbent(state_));
    return program_.minimize();
  }

  int separate_integers(OddCycles& cycles) {
    if (fractional_variables(program_).empty() || !program_.system().is_optimal()) return 0;
    std::vector<Cut> cuts;
    separate_gomory(program_, cuts);
    separate_rounding(program_, root_.implications, cuts);
    separate_implied_bounds(program_, root_.implications, cuts);
    separate_cliques(program_, root_.implications, cuts);
    program_.system().work() += cycles.separate(program_.point(), 4e7, cuts);
    return add_best_cuts(program_, std::move(cuts), 100 + program_.lifted().variables / 2);
  }

  // Rounds of separation, until several in a row have gained little.
  bool cut(int most_rounds, bool for_integers) {
    OddCycles cycles(program_.lifted(), propagation_.ranges());
    if (first_bound_ == -infinity) first_bound_ = bound();
    const double end = program_.work() + cutting_work;
    for (int round = 0, idle = 0;
         round < most_rounds && idle < 4 && program_.work() < end && !must_stop(); ++round) {
      const double before = bound();
      const int added = for_integers ? separate_integers(cycles) : 0;
      if (!program_.envelopes().separate(program_.point()) && added == 0) break;
      if (!solve_again()) return false;
      idle = has_gained(before, 0.005) ? 0 : idle + 1;
    }
    return propagation_.settle();
  }

  LiftedProgram& program_;
  Propagation& propagation_;
  const State& state_;
  Root& root_;
  double first_bound_ = -infinity;
};

}  // namespace

std::vector<int> fractional_variables(LiftedProgram& program) {
  std::vector<int> fractional;
  for (int i = 0; i < program.lifted().variables; ++i) {
    const double value = program.point()[i];
    const Range range = program.propagation().range(i);
    if (program.lifted()[i].integer && std::abs(value - std::round(value)) > 1e-7 &&
        range.lower() < value && value < range.upper)
      fractional.push_back(i);
  }
  return fractional;
}

std::shared_ptr<const Root> process_root(LiftedProgram& program, const State& state,
                                         double ceiling) {
  assert_upward_rounding();
  auto root = std::make_shared<Root>(program.lifted());
  root->has_points = RootProcessing(program, state, *root).run(ceiling);
  if (!root->has_points) return root;
  root->settled.copy(program.propagation());
  root->start = {program.system().basis, program.envelopes().cuts};
  for (const HeldCut& held : root->start.cuts) {
    if (held.cut->argument < 0) root->cuts.push_back(held.cut);
  }
  return root;
}

}  // namespace kiteopt::detail::relax
