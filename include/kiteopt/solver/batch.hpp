// The boxes under examination, one in each lane, and what the steps do with them.
#pragma once

#include <algorithm>
#include <array>

#include "kiteopt/interval/across_lanes.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

// A finite point of a vast side. It divides that by magnitude, so that ordinary numbers are a few
// bisections away, and at this share of its width if both ends are of one magnitude.
double point_within(Interval side, double share);
// The same, but by magnitude already where a side is far wider than its distance from 0. In models
// with constraints, such a bound mostly stands for none.
double point_by_magnitude(Interval side, double share);

// A benchmark hides `around` to clock the steps.
struct Unobserved {
  template <class Work>
  KITEOPT_INLINE static void around(int /*step*/, const Work& work) {
    work();
  }
};

template <Method fixed>
struct FixedMethod : Unobserved {
  explicit FixedMethod(const Method& /*same*/) {}
  static constexpr Method method = fixed;
};

struct RuntimeMethod : Unobserved {
  explicit RuntimeMethod(const Method& chosen) : method(chosen) {}
  Method method;
};

// False if a specialized solver's method fails the test, so that the step is not even instantiated.
template <class B, class Test>
constexpr bool may_use(Test test) {
  if constexpr (std::is_base_of_v<RuntimeMethod, B>) {
    return true;
  } else {
    return test(B::method);
  }
}

// From this size on, one step on one box can take long, or can leave many large boxes.
inline constexpr int many_variables = 200;

template <class C>
inline constexpr bool may_be_large =
    !requires { requires C::fixed_layout.variables < many_variables&& C::fixed_layout.loops == 0; };

// False if a specialized solver is known not to have this tape.
template <class C>
constexpr bool may_have([[maybe_unused]] Tape tape) {
  if constexpr (requires { C::fixed_layout; }) return C::fixed_layout.has(tape);
  return true;
}

// What the steps so far have established of the boxes in a batch, so that no later one repeats it.
struct Known {
  // A step for fits has bounded them, and has left little for the general steps to do.
  bool fit_bound = false;
  // The group UnconstrainedSteps has begun.
  bool first_order = false;
  // Forward-backward contraction has run in that group.
  bool contracted = false;
  // `gradient` has been computed in that group.
  bool gradient = false;
  // The second-order steps are going to run, and will need `centre_gradient`.
  bool second_order_follows = false;
  bool centre_gradient = false;
};

// A step computes on all lanes, and draws conclusions only for those that are `alive`. The others
// hold some valid box. `C` is the model's kernels, compiled or interpreted.
template <detail::Code C, LaneType Lane, class MethodHolder>
class Batch : public MethodHolder {
 public:
  using Code = C;
  using V = Lane;
  using I = Intervals<V>;
  using M = Mask<V>;
  static constexpr int lanes = width_of<V>;

  // The worker is needed only with constraints.
  Batch(const C& code, State& shared, Worker* owner = nullptr)
      : MethodHolder(shared.input.method),
        input(shared.input),
        state(shared),
        worker(owner),
        machine(code, input.constants),
        intervals_(6 * size()),
        numbers_(3 * size()),
        candidate_(size()),
        box(intervals_.data()),
        inner(box + size()),
        gradient(inner + size()),
        probe(gradient + size()),
        centre_gradient(probe + size()),
        face_bounds(centre_gradient + size()),
        centre(numbers_.data()),
        radius(centre + size()),
        scores(radius + size()) {
    for (int i = 0; i < size(); ++i) {
      const Side& side = input.sides[static_cast<std::size_t>(i)];
      box[i] = broadcast<V>(side.outer);
      inner[i] = broadcast<V>(side.inner);
      gradient[i] = entire<V>();
      face_bounds[i] = {broadcast<V>(-infinity), broadcast<V>(-infinity)};
      scores[i] = V{};
    }
  }

  // Constants in a specialized solver.
  [[nodiscard]] KITEOPT_INLINE const Layout& layout() const { return machine.code().layout(); }
  [[nodiscard]] KITEOPT_INLINE int size() const { return layout().variables; }

  // Whether the model has this tape, and the rows of its data are few enough for it.
  [[nodiscard]] bool can_run(Tape tape) const {
    return layout().has(tape) &&
           (!layout().keeps_all_rows(tape) || input.constants.allows_contraction());
  }

  [[nodiscard]] KITEOPT_INLINE bool is_constrained() const {
    return may_have<C>(Tape::constraints) && layout().constraints > 0;
  }
  [[nodiscard]] KITEOPT_INLINE FunctionTable functions() const {
    return {layout(), machine.code().tables()};
  }
  [[nodiscard]] KITEOPT_INLINE bool is_integer(int i) const {
    return is_constrained() && functions().is_integer(i);
  }

  // Whether the linear program is sparse, and does most of the work.
  [[nodiscard]] KITEOPT_INLINE bool is_large() const {
    return may_have<C>(Tape::constraints) && has_sparse_program;
  }

  // The bound for fits closes the gap of an easy one within a few batches. With rows, the help of
  // the general steps would cost more than that.
  [[nodiscard]] bool is_past_first_boxes() const {
    return state.counts.boxes >= 64 || layout().loops == 0 || state.phase != Phase::closing ||
           !this->method.adaptive;
  }

  // A loop that can be long asks this between its turns, where its work so far is valid. No other
  // step runs after that.
  [[nodiscard]] KITEOPT_INLINE bool must_stop() const {
    if constexpr (!may_be_large<C>) return false;
    return input.limits != nullptr && input.limits->must_stop();
  }

  // The coordinator checks the limits and looks for feasible points between two calls of a worker.
  // So the worker returns early if a step asks for that, or once the linear programs have taken a
  // millisecond.
  void ask_for_a_pause() { pause_at_work_ = -infinity; }
  [[nodiscard]] KITEOPT_INLINE bool needs_a_pause() const { return state.work > pause_at_work_; }
  void resume() {
    pause_at_work_ = state.work + 4e6;
    if (state.proposal.is_promising()) state.proposal = {};
  }

  // A step may discard each point at which f is above this, and no other for its value.
  [[nodiscard]] KITEOPT_INLINE V cutoff() const { return broadcast<V>(state.cutoff()); }
  [[nodiscard]] KITEOPT_INLINE V incumbent_value() const {
    return broadcast<V>(state.incumbent.value());
  }
  // The boxes on which f has this regularity.
  [[nodiscard]] KITEOPT_INLINE M at_least(double level) const {
    return alive && regularity >= level;
  }

  // Whether a side reaches to where the search box may end. A minimizer need not be stationary
  // there.
  [[nodiscard]] KITEOPT_INLINE M touches_lower(int i) const {
    return box[i].negated_lower >= inner[i].negated_lower;
  }
  [[nodiscard]] KITEOPT_INLINE M touches_upper(int i) const {
    return box[i].upper >= inner[i].upper;
  }

  // Whether a side is one point, or lies within a face.
  [[nodiscard]] KITEOPT_INLINE M is_fixed(int i) const {
    return box[i].upper <= larger(box[i].lower(), inner[i].lower()) ||
           box[i].lower() >= inner[i].upper;
  }

  // The part of a side that holds its lowest feasible point.
  [[nodiscard]] KITEOPT_INLINE I lower_face(int i) const {
    return {box[i].negated_lower, smaller(box[i].upper, larger(box[i].lower(), inner[i].lower()))};
  }

  [[nodiscard]] KITEOPT_INLINE I upper_face(int i) const {
    return {smaller(box[i].negated_lower, larger(-box[i].upper, -inner[i].upper)), box[i].upper};
  }

  [[nodiscard]] KITEOPT_INLINE I offset_from_centre(int i) const {
    return box[i] - exactly(centre[i]);
  }

  KITEOPT_INLINE void discard(M where) { alive = alive && !where; }

  // The cut-off test. A box whose bound equals the cut-off stays.
  KITEOPT_INLINE void discard_above_cutoff() { discard(lower_bound > cutoff()); }

  // A NaN is no bound.
  KITEOPT_INLINE void bound_below(M where, V bound) {
    lower_bound = where ? larger(bound, lower_bound) : lower_bound;
    discard_above_cutoff();
  }

  // Intersects side i with the limit, and discards the box if nothing is left.
  KITEOPT_INLINE void narrow(M where, int i, I limit) {
    const I side = intersect(box[i], limit);
    discard(where && is_crossed(side));
    const I narrowed = select(where && alive, side, box[i]);
    if (!(known.fit_bound && layout().linear.needs_no_branching(i)))
      volume_kept *= smaller(width(narrowed) / width(box[i]), broadcast<V>(1));
    if (stores_faces(this->method)) face_bounds[i] = face_bounds_of(i, narrowed);
    box[i] = narrowed;
  }

  // The face bounds of a part of a side. A bound is lost when its end moves.
  [[nodiscard]] I face_bounds_of(int i, I part) const {
    const V none = broadcast<V>(-infinity);
    return {part.negated_lower == box[i].negated_lower ? face_bounds[i].negated_lower : none,
            part.upper == box[i].upper ? face_bounds[i].upper : none};
  }

  // Copies the box of a lane for the pool.
  StoredBox* stored_copy(int k) {
    StoredBox* const record = state.pool.allocate();
    *record = {.lower_bound = lane(lower_bound, k), .branching = {}};
    if (is_large()) record->warm_start = warm_starts[static_cast<std::size_t>(k)];
    Interval* const sides = record->sides();
    for (int i = 0; i < size(); ++i) sides[i] = lane(box[i], k);
    for (int i = 0; stores_faces(this->method) && i < size(); ++i) {
      sides[size() + i] = {lane(face_bounds[i].negated_lower, k), lane(face_bounds[i].upper, k)};
    }
    return record;
  }

  // Sends the part of each box with this side to the pool, perhaps with a variable to branch on
  // first.
  [[gnu::noinline]] void split_off(M where, int i, I side, int variable = no_variable) {
    for (const int k : EachLane(where && alive)) {
      StoredBox* const record = stored_copy(k);
      record->sides()[i] = lane(side, k);
      record->branching.first = variable;
      record->examine_whole = variable == no_variable;
      if (stores_faces(this->method)) {
        const I kept_faces = face_bounds_of(i, side);
        record->sides()[size() + i] = {lane(kept_faces.negated_lower, k),
                                       lane(kept_faces.upper, k)};
      }
      state.pool.push(record);
    }
    divided = divided || where;
  }

  KITEOPT_INLINE void take_range(V level, I values) {
    regularity = level;
    range = values;
    discard(regularity == regularity::nowhere);
    bound_below(alive, range.lower());
  }

  // Runs a tape on the boxes, and takes the regularity and the bound that every tape gives. After
  // `gradient` was computed this must not be called without computing that again, as the two have
  // to describe the same box.
  template <Tape tape>
  KITEOPT_INLINE auto evaluate() {
    const auto outputs = run<tape>(box, alive);
    take_range(outputs.level(), outputs.value());
    return outputs;
  }

  // Runs a tape on other boxes, and counts the lanes that are `used`.
  template <Tape tape>
  KITEOPT_INLINE auto run(const I* boxes, M used) {
    constexpr bool first_order =
        tape == Tape::gradient || tape == Tape::gradient_contraction || tape == Tape::constraints;
    Counts& counts = state.counts;
    (tape == Tape::hessian ? counts.hessian : (first_order ? counts.gradient : counts.function)) +=
        count(used);
    return machine.template run<tape>(boxes);
  }

  // Makes `probe` a box around points of the outer box. A point that may be outside the box as
  // written is widened to reach the inner box, so that the probe holds a feasible point as well.
  KITEOPT_INLINE void aim_probe(const V* point) {
    for (int i = 0; i < size(); ++i) {
      probe[i] = between(smaller(point[i], inner[i].upper), larger(point[i], inner[i].lower()));
    }
  }

  // Takes an upper bound from the level and the value of f on such a probe, where f is defined.
  KITEOPT_INLINE void offer(const V* point, M used, V level, I value) {
    const M better = used && level >= regularity::defined && value.upper < incumbent_value();
    if (any(better)) improve(point, value.upper, better);
  }

  // Runs a tape at one finite point for each lane, and offers the points to the incumbent.
  template <Tape tape>
  KITEOPT_INLINE auto evaluate_at(const V* point, M used) {
    aim_probe(point);
    const auto outputs = run<tape>(probe, used);
    offer(point, used, outputs.level(), outputs.value());
    return outputs;
  }

  const SearchInput& input;
  State& state;
  Worker* const worker;
  Machine<C, I> machine;
  const bool is_observed = input.trace != nullptr || input.known_minimizers != nullptr;

 private:
  [[gnu::noinline]] void improve(const V* point, V value, M better) {
    int winner = *EachLane(better);
    for (const int k : EachLane(better)) winner = lane(value, k) < lane(value, winner) ? k : winner;
    for (int i = 0; i < size(); ++i)
      candidate_[i] = lane(smaller(larger(point[i], inner[i].lower()), inner[i].upper), winner);
    state.incumbent.offer(lane(value, winner), {candidate_.data(), input.sides.size()});
    if (!this->method.adaptive) state.pool.cut_off(state.cutoff());
  }

  Buffer<I> intervals_;
  Buffer<V> numbers_;
  Buffer<double> candidate_;
  double pause_at_work_ = infinity;

 public:
  // Each of these has an item for each variable.
  I* const box;
  // Side::inner, on lanes.
  I* const inner;
  // It and `regularity` hold for a box around both the box and its centre.
  I* const gradient;
  // Scratch space for the boxes and points at which a step runs a tape.
  I* const probe;
  I* const centre_gradient;
  // For support functions: lower bounds of f on the two faces in each direction, not an interval.
  I* const face_bounds;
  // The point of each box around which f is expanded.
  V* const centre;
  // For affine forms: how far each side went from its centre when they were made.
  V* const radius;
  // Where `scored` holds, a step knows better than the method's rule what branching on each
  // variable would gain, for each unit of its width.
  V* const scores;

  M alive{};
  M scored{};
  // Where the centre is Baumann's point, and not the middle.
  M centred_for_tent{};
  // Where a step has sent a part of the box to the pool.
  M divided{};
  // Where the enclosure of a constraint has met a pole, or has overflowed or underflowed.
  M has_singular_constraint{};
  // Whether a square system is branched on one block after another.
  bool has_blocks = false;
  V lower_bound{};
  // How regular f is on each box: one of the levels in interval/regularity.hpp. It is `partial`
  // until a step has evaluated the boxes. The gradient and the next two are those of an earlier
  // batch until a step computes them.
  V regularity{};
  I range{};
  // Empty if no step has evaluated the centre.
  I centre_value{};
  // The share of its volume that the current step has left of each box.
  V volume_kept{};
  Known known;
  // Whether a box costs so much that an empty lane is cheaper than a needless branching.
  bool is_costly = false;
  bool has_sparse_program = false;
  // With that: StoredBox::warm_start of each lane.
  std::array<std::uint32_t, lanes> warm_starts{};
};

}  // namespace kiteopt::detail
