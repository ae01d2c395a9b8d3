// The relaxations of a problem with constraints. The head of their group evaluates all functions
// and their Jacobian on the lanes. Its members then take one box at a time, as they solve linear
// programs; box_relaxations.hpp has their interface, and says where the proof of each is.
#pragma once

#include <vector>

#include "kiteopt/solver/box_relaxations.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/system/strategy.hpp"

namespace kiteopt::detail {

// Copies lane k of the outputs.
template <class V>
void read_linearization(const Outputs<Tape::constraints, Intervals<V>>& outputs, int k,
                        const FunctionTable& table, Linearization& functions) {
  functions.levels.resize(static_cast<std::size_t>(table.count()));
  functions.values.resize(functions.levels.size());
  functions.derivatives.resize(static_cast<std::size_t>(table.nonzeros()));
  for (int j = 0; double& level : functions.levels) level = lane(outputs.function_level(j++), k);
  for (int j = 0; auto& value : functions.values)
    value = broadcast<double>(lane(outputs.function(j++), k));
  for (int e = 0; auto& entry : functions.derivatives)
    entry = broadcast<double>(lane(outputs.jacobian(e++), k));
}

template <class B>
class RelaxedBoxes {
  using V = typename B::V;
  using I = typename B::I;

 public:
  explicit RelaxedBoxes(B& batch)
      : relaxations(batch.functions(), batch.layout(), *batch.worker),
        table_(batch.functions()),
        at_centres_(table_.count()) {
    batch.is_costly = batch.input.goal.keeps != Goal::Keeps::solutions;
    batch.has_sparse_program = batch.is_costly && relaxations.is_large();
  }

  void operator()(B& batch) {
    const auto on_boxes = batch.template evaluate<Tape::constraints>();
    // Without a Jacobian, the gradient of f is not known to be 0.
    for (int i = 0; i < batch.size(); ++i)
      batch.gradient[i] = batch.layout().omitted.jacobian ? entire<V>() : I{};
    for (int e = 0; e < table_.end(0); ++e)
      batch.gradient[table_.variable_of(e)] = on_boxes.jacobian(e);
    for (int j = 1; j < table_.count(); ++j) {
      batch.has_singular_constraint =
          batch.has_singular_constraint || magnitude(on_boxes.function(j)) == infinity;
    }
    for (const int k : EachLane(batch.alive))
      read_linearization(on_boxes, k, table_, on_boxes_[static_cast<std::size_t>(k)]);
    if (any(batch.alive)) evaluate_centres(batch);
  }

  // Runs the members with only one lane alive at a time.
  template <class RunMembers>
  void for_each_box(B& batch, RunMembers run_members) {
    Mask<V> others = batch.alive;
    for (const int k : EachLane(batch.alive)) {
      batch.alive = only_lane<V>(k);
      others = others && !batch.alive;
      load(batch, k);
      run_members();
      relaxations.end_box();
      batch.warm_starts[static_cast<std::size_t>(k)] = relaxations.warm_start;
      others = others || batch.alive;
    }
    batch.alive = others;
    if (batch.state.proposal.is_promising() || !batch.state.leaves.empty()) batch.ask_for_a_pause();
  }

  // Gives the lane what a member has proved of the box in hand. Returns the member's gain.
  double update(B& batch, double gain = 0) const {
    const int k = *EachLane(batch.alive);
    batch.bound_below(batch.alive, broadcast<V>(relaxations.lower_bound()));
    if (relaxations.lower_bound() == infinity) batch.discard(batch.alive);
    for (int i = 0; i < batch.size() && any(batch.alive); ++i) {
      const Interval side = lane(relaxations.box[static_cast<std::size_t>(i)], 0);
      if (!same(side, lane(batch.box[i], k))) batch.narrow(batch.alive, i, broadcast<V>(side));
    }
    return gain;
  }

  BoxRelaxations relaxations;

 private:
  void evaluate_centres(B& batch) {
    for (int i = 0; i < batch.size(); ++i) {
      const V point = middle(batch.box[i]);
      batch.centre[i] = smaller(batch.is_integer(i) ? ceiling(point) : point, batch.box[i].upper);
    }
    const auto outputs = batch.template evaluate_at<Tape::value>(batch.centre, batch.alive);
    batch.centre_value = outputs.value();
    for (int j = 0; j < table_.count(); ++j) at_centres_[j] = outputs.function(j);
  }

  void load(const B& batch, int k) {
    std::swap(relaxations.on_box, on_boxes_[static_cast<std::size_t>(k)]);
    for (int j = 0; auto& value : relaxations.at_centre)
      value = broadcast<double>(lane(at_centres_[j++], k));
    for (int i = 0; auto& side : relaxations.box) side = broadcast<double>(lane(batch.box[i++], k));
    for (int i = 0; double& x : relaxations.centre) x = lane(batch.centre[i++], k);
    relaxations.warm_start = batch.warm_starts[static_cast<std::size_t>(k)];
    relaxations.begin_box(lane(batch.lower_bound, k));
  }

  FunctionTable table_;
  std::array<Linearization, B::lanes> on_boxes_;
  Buffer<I> at_centres_;
};

struct ConstraintLinearization {
  static constexpr StepInfo info{
      .name = "range", .problems = Problems::constrained, .tape = Tape::constraints};
  static constexpr bool is_set_up_on_first_use = true;

  template <class B>
  static Demand demand(const B& batch) {
    return needs_linear_programs(batch) ? Demand::yes : Demand::no;
  }

  template <class B>
  using Work = RelaxedBoxes<B>;
};

// Its switches `linearization` and `monotonicity` each turn off a part of it.
struct MeanValueRelaxation {
  static constexpr StepInfo info{.name = "linearization"};

  template <class B>
  static void run(B& batch, RelaxedBoxes<B>& box) {
    box.relaxations.bound_by_mean_values();
    box.update(batch);
  }
};

// It pays far more often near the incumbent, so those boxes have a throttle of their own.
enum class NearIncumbent : bool { no, yes };

template <NearIncumbent near>
struct LagrangianTaylorForm {
  static constexpr StepInfo info{.name = "Lagrangian",
                                 .flag = {"taylor_form", &Method::taylor_form},
                                 .tape = Tape::lagrangian};

  template <class B>
  static Demand demand(const B& /*batch*/, const RelaxedBoxes<B>& box) {
    return box.relaxations.lagrangian_applies(near == NearIncumbent::yes) ? Demand::if_it_pays
                                                                          : Demand::no;
  }

  template <class B>
  static double run(B& batch, RelaxedBoxes<B>& box) {
    return box.update(batch, box.relaxations.bound_by_lagrangian(near == NearIncumbent::yes));
  }
};

// The first box of a large problem has the root processed, and all keep within what that has left.
struct RootRelaxation {
  static constexpr StepInfo info{.name = "root", .flag = {"cutting_planes"}};

  template <class B>
  static Demand demand(const B& batch, const RelaxedBoxes<B>& box) {
    return batch.is_large() && box.relaxations.is_open() ? Demand::yes : Demand::no;
  }

  template <class B>
  static void run(B& batch, RelaxedBoxes<B>& box) {
    box.relaxations.bound_by_root();
    box.update(batch);
  }
};

struct LiftedRelaxation {
  static constexpr StepInfo info{.name = "lifting", .flag = {"lifting", &Method::lifting}};

  template <class B>
  static Demand demand(const B& /*batch*/, const RelaxedBoxes<B>& box) {
    return box.relaxations.lifting_applies() ? Demand::if_it_pays : Demand::no;
  }

  template <class B>
  static double run(B& batch, RelaxedBoxes<B>& box) {
    batch.is_costly = true;
    return box.update(batch, box.relaxations.bound_by_lifting());
  }
};

struct Plunging {
  static constexpr StepInfo info{.name = "plunging", .flag = {"plunging"}};

  template <class B>
  static Demand demand(const B& /*batch*/, const RelaxedBoxes<B>& box) {
    return box.relaxations.plunging_applies() ? Demand::yes : Demand::no;
  }

  template <class B>
  static void run(B& batch, RelaxedBoxes<B>& box) {
    box.relaxations.plunge();
    box.update(batch);
  }
};

struct BoundTightening {
  static constexpr StepInfo info{.name = "bound tightening", .flag = LiftedRelaxation::info.flag};

  template <class B>
  static Demand demand(const B& /*batch*/, const RelaxedBoxes<B>& box) {
    return box.relaxations.tightening_applies() ? Demand::if_it_pays : Demand::no;
  }

  template <class B>
  static double run(B& batch, RelaxedBoxes<B>& box) {
    return box.update(batch, box.relaxations.tighten_bounds());
  }
};

// It changes no box, and so has no name in the statistics.
struct ConstraintBranchingScores {
  static constexpr StepInfo info{};

  template <class B>
  static void run(B& batch, RelaxedBoxes<B>& box) {
    BoxRelaxations& relaxations = box.relaxations;
    // A heuristic wants the values of the integers, and has them now.
    if (batch.state.is_heuristic && relaxations.was_lifted() && !relaxations.plunging_applies())
      return batch.discard(batch.alive);
    relaxations.compute_scores();
    const int k = *EachLane(batch.alive);
    for (int i = 0; const double score : relaxations.scores) set_lane(batch.scores[i++], k, score);
    batch.scored = batch.scored || batch.alive;
    if (relaxations.is_open() && !relaxations.was_lifted() && !batch.is_large())
      batch.is_costly = false;
  }
};

}  // namespace kiteopt::detail
