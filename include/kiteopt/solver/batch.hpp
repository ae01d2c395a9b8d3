// The boxes under examination, one in each lane, and all that the steps may do with them.
#pragma once

#include <algorithm>
#include <bit>

#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

// The lanes where a mask holds, for a range-for.
class EachLane {
 public:
  template <class M>
  explicit EachLane(M mask) : set_(lane_set(mask)) {}
  [[nodiscard]] EachLane begin() const { return *this; }
  [[nodiscard]] static std::nullptr_t end() { return nullptr; }
  bool operator!=(std::nullptr_t) const { return set_ != 0; }
  void operator++() { set_ &= set_ - 1; }
  int operator*() const { return std::countr_zero(set_); }

 private:
  unsigned set_;
};

template <class M>
KITEOPT_INLINE unsigned count(M mask) {
  return static_cast<unsigned>(std::popcount(lane_set(mask)));
}

template <class V>
Mask<V> only_lane(int k) {
  V flag{};
  set_lane(flag, k, 1);
  return flag > 0.0;
}

// A finite point of the side, at this share of its width. A vast side is divided by magnitude, so
// that ordinary numbers are a few cuts away.
double point_within(Interval side, double share);
// The same, but by magnitude already where a side is far wider than its distance from 0. In models
// with constraints, such a bound mostly stands for none.
double point_by_magnitude(Interval side, double share);

// A benchmark hides `around` to clock the steps.
struct Unobserved {
  template <class Work>
  KITEOPT_INLINE static void around(StepId /*id*/, Work& work) {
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

template <class C>
inline constexpr bool may_be_a_fit = !requires { requires C::fixed_layout.residuals == 0; };

template <class C>
inline constexpr bool may_have_columns =
    !requires { requires C::fixed_layout.linear.columns == 0; };

template <class C>
inline constexpr bool may_be_relaxed =
    !requires { requires !C::fixed_layout.has(Tape::relaxation); };

template <class C>
inline constexpr bool may_have_constraints =
    !requires { requires C::fixed_layout.constraints == 0; };

// A step sees only the lanes that are `alive`. Lanes that are not hold some valid box.
template <Code C, LaneType Lane, class MethodHolder>
class Batch : public MethodHolder {
 public:
  using V = Lane;
  using I = Intervals<V>;
  using M = Mask<V>;
  static constexpr int lanes = width_of<V>;
  static constexpr bool may_fit = may_be_a_fit<C> || may_be_relaxed<C>;
  static constexpr bool may_be_constrained = may_have_constraints<C>;
  static constexpr bool may_be_advised = may_have_columns<C>;

  Batch(const C& code, const SearchInput& given, State& shared)
      : MethodHolder(given.method),
        input(given),
        state(shared),
        machine(code, given.constants),
        storage_(6 * size()),
        centre(size()),
        box(storage_.data()),
        inner(box + size()),
        gradient(inner + size()),
        probe(gradient + size()),
        centre_gradient(probe + size()),
        faces(centre_gradient + size()) {
    for (int i = 0; i < size(); ++i) {
      const Side& side = given.sides[static_cast<std::size_t>(i)];
      box[i] = broadcast<V>(side.outer);
      inner[i] = broadcast<V>(side.inner);
      gradient[i] = entire<V>();
      faces[i] = {broadcast<V>(-infinity), broadcast<V>(-infinity)};
    }
  }

  // Constants in a specialized solver.
  [[nodiscard]] KITEOPT_INLINE const Layout& layout() const { return machine.code().layout(); }
  [[nodiscard]] KITEOPT_INLINE int size() const { return layout().variables; }

  [[nodiscard]] KITEOPT_INLINE bool is_constrained() const {
    return may_be_constrained && layout().constraints > 0;
  }
  [[nodiscard]] KITEOPT_INLINE FunctionTable functions() const {
    return {layout(), machine.code().tables()};
  }
  [[nodiscard]] KITEOPT_INLINE bool is_integer(int i) const {
    return is_constrained() && functions().is_integer(i);
  }
  [[nodiscard]] int residuals_in_a_block() const {
    return static_cast<int>(std::min(input.constants.residuals(layout()),
                                     std::int64_t{block_rows} * layout().residuals));
  }

  // A loop that can be long asks this between its turns, where its work so far is valid. No other
  // step runs after that.
  [[nodiscard]] KITEOPT_INLINE bool must_stop() const {
    if constexpr (!may_be_large<C>) return false;
    return input.limits != nullptr && input.limits->must_stop();
  }

  [[nodiscard]] KITEOPT_INLINE V best() const { return broadcast<V>(state.best); }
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

  [[nodiscard]] KITEOPT_INLINE I offset(int i) const { return box[i] - exactly(centre[i]); }

  KITEOPT_INLINE void discard(M where) { alive = alive && !where; }

  // A box whose bound equals the best value stays. A NaN is no bound.
  KITEOPT_INLINE void bound_below(M where, V bound) {
    lower_bound = where ? larger(bound, lower_bound) : lower_bound;
    discard(lower_bound > best());
  }

  KITEOPT_INLINE void narrow(M where, int i, I limit) {
    const I side = intersect(box[i], limit);
    discard(where && is_crossed(side));
    const I narrowed = select(where && alive, side, box[i]);
    kept *= smaller(width(narrowed) / width(box[i]), broadcast<V>(1));
    if (stores_faces(this->method)) faces[i] = faces_of(i, narrowed);
    box[i] = narrowed;
  }

  // The face bounds of a part of a side. A bound is lost when its end moves.
  [[nodiscard]] I faces_of(int i, I part) const {
    const V none = broadcast<V>(-infinity);
    return {part.negated_lower == box[i].negated_lower ? faces[i].negated_lower : none,
            part.upper == box[i].upper ? faces[i].upper : none};
  }

  // Copies the box of a lane into a new record.
  Record* record_of(int k) {
    Record* const record = state.pool.allocate();
    *record = {.lower_bound = lane(lower_bound, k), .cuts = {}};
    Interval* const sides = record->sides();
    for (int i = 0; i < size(); ++i) sides[i] = lane(box[i], k);
    for (int i = 0; stores_faces(this->method) && i < size(); ++i) {
      sides[size() + i] = {lane(faces[i].negated_lower, k), lane(faces[i].upper, k)};
    }
    return record;
  }

  // Sends the part of each box with this side to the pool, perhaps with a `cut` to be made first.
  [[gnu::noinline]] void spawn(M where, int i, I side, int cut = no_cut) {
    for (const int k : EachLane(where && alive)) {
      Record* const record = record_of(k);
      record->sides()[i] = lane(side, k);
      record->cuts.first = cut;
      record->fresh = cut == no_cut;
      if (stores_faces(this->method)) {
        const I kept_faces = faces_of(i, side);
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

  // Runs a tape on the boxes, and takes the regularity and the bound that every tape gives.
  template <Tape tape>
  KITEOPT_INLINE auto evaluate() {
    const auto outputs = run<tape>(box, alive);
    take_range(outputs[0].upper, outputs[1]);
    return outputs.from(2);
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
    const M better = used && level >= regularity::defined && value.upper < best();
    if (any(better)) improve(point, value.upper, better);
  }

  template <Tape tape>
  KITEOPT_INLINE auto evaluate_at(const V* point, M used) {
    aim_probe(point);
    const auto outputs = run<tape>(probe, used);
    offer(point, used, outputs[0].upper, outputs[1]);
    return outputs;
  }

  const SearchInput& input;
  State& state;
  Machine<C, I> machine;

 private:
  [[gnu::noinline]] void improve(const V* point, V value, M better) {
    int winner = *EachLane(better);
    for (const int k : EachLane(better)) winner = lane(value, k) < lane(value, winner) ? k : winner;
    state.best = lane(value, winner);
    state.best_box.clear();
    state.best_point.resize(static_cast<std::size_t>(size()));
    for (int i = 0; i < size(); ++i) {
      const V feasible = smaller(larger(point[i], inner[i].lower()), inner[i].upper);
      state.best_point[static_cast<std::size_t>(i)] = lane(feasible, winner);
    }
    if (!this->method.adaptive) state.pool.cut_off(state.best);
  }

  Buffer<I> storage_;

 public:
  // A point of each box. `gradient` and `regularity` hold for a box around both it and the box.
  Buffer<V> centre;
  I* const box;
  I* const inner;
  I* const gradient;
  I* const probe;
  I* const centre_gradient;
  // For support functions: lower bounds of f on the two faces in each direction, not an interval.
  I* const faces;

  M alive{};
  V lower_bound{};
  // How regular f is on each box: one of the levels in interval/regularity.hpp.
  V regularity{};
  I range{};
  I centre_value{};
  // The share of its volume that the current step has left of each box.
  V kept{};
  // Where a step has sent a part of the box to the pool.
  M divided{};
  // Where a step knows better than the rule what a cut would gain, for each unit of a side's width.
  M advised{};
  std::array<V, may_have_columns<C> ? most_fitted : 0> advice{};
  // With constraints, the same for every box.
  const V* merits = nullptr;
  // And whether boxes are cut just to use all lanes.
  bool fills_lanes = true;
  // Whether `centre`, `centre_value` and `gradient` are those of these boxes.
  bool expanded = true;
};

}  // namespace kiteopt::detail
