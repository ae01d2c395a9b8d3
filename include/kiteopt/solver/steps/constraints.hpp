// What a box of a constrained problem gets besides contraction: integers are rounded inward, its
// centre is tried, and the constraints are linearized for the LinearStep.
#pragma once

#include "kiteopt/solver/linear_step.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/shaving.hpp"

namespace kiteopt::detail {

// From the outputs of Tape::constraints, without the first two.
template <class Outputs>
void read_linearization(const Outputs& outputs, int k, const FunctionTable& table,
                        Linearization& functions) {
  const auto in_lane = [&](int output) { return broadcast<double>(lane(outputs[output], k)); };
  functions.levels.clear();
  functions.values.clear();
  functions.slopes.clear();
  for (int j = 0; j < table.count(); ++j) {
    functions.levels.push_back(in_lane(2 * j).upper);
    functions.values.push_back(in_lane(2 * j + 1));
  }
  for (int e = 0; e < table.slopes(); ++e)
    functions.slopes.push_back(in_lane(2 * table.count() + e));
}

template <class B>
void round_integers(B& batch) {
  for (int i = 0; i < batch.size(); ++i) {
    if (batch.is_integer(i))
      batch.narrow(batch.alive, i, operations::IfInteger::integers_in(batch.box[i]));
  }
}

template <class B>
class ConstraintStep {
  using V = typename B::V;
  using I = typename B::I;

 public:
  ConstraintStep(B& batch, Worker& worker)
      : table_(batch.functions()),
        linear_(table_, batch.layout(), batch.input, worker),
        on_boxes_(outputs()),
        at_centres_(table_.count()),
        merits_(batch.size()),
        shaving_(batch) {
    batch.merits = merits_.data();
    batch.fills_lanes = !linear_.is_costly;
  }

  void shave(B& batch) { shaving_(batch, linear_.usual_work); }

  void operator()(B& batch) {
    evaluate(batch);
    if (!any(batch.alive)) return;
    for (int i = 0; i < batch.size(); ++i) {
      const V point = middle(batch.box[i]);
      batch.centre[i] = batch.is_integer(i) ? ceiling(point) : point;
      batch.centre[i] = smaller(batch.centre[i], batch.box[i].upper);
    }
    const auto at_centres =
        batch.template evaluate_at<Tape::value>(batch.centre.data(), batch.alive);
    batch.centre_value = at_centres[1];
    for (int j = 0; j < table_.count(); ++j) at_centres_[j] = at_centres[1 + j];
    for (const int k : EachLane(batch.alive)) {
      if (batch.must_stop()) return;
      take_lane(batch, k);
    }
  }

 private:
  static std::size_t index(int i) { return static_cast<std::size_t>(i); }
  [[nodiscard]] int outputs() const { return 2 * table_.count() + table_.slopes(); }

  void evaluate(B& batch) {
    const auto functions = batch.template evaluate<Tape::constraints>();
    for (int k = 0; k < outputs(); ++k) on_boxes_[k] = functions[k];
    // Without slopes, that of f is not known to be 0.
    for (int i = 0; i < batch.size(); ++i)
      batch.gradient[i] = batch.layout().omitted.jacobian ? entire<V>() : I{};
    for (int e = 0; e < table_.end(0); ++e)
      batch.gradient[table_.variable_of(e)] = functions[2 * table_.count() + e];
  }

  void take_lane(B& batch, int k) {
    read_linearization(on_boxes_, k, table_, linear_.on_box);
    for (int j = 0; j < table_.count(); ++j)
      linear_.at_centre[index(j)] = broadcast<double>(lane(at_centres_[j], k));
    for (int i = 0; i < batch.size(); ++i) {
      linear_.box[index(i)] = broadcast<double>(lane(batch.box[i], k));
      linear_.centre[index(i)] = lane(batch.centre[i], k);
    }
    const double bound = linear_();
    batch.fills_lanes = !linear_.is_costly;
    const Mask<V> here = only_lane<V>(k);
    if (bound == infinity) return batch.discard(here);
    batch.bound_below(here, broadcast<V>(bound));
    for (int i = 0; i < batch.size(); ++i) {
      const Interval side = lane(linear_.box[index(i)], 0);
      if (!same(side, lane(batch.box[i], k))) batch.narrow(here, i, broadcast<V>(side));
      set_lane(merits_[i], k, linear_.merits[index(i)]);
    }
  }

  FunctionTable table_;
  LinearStep linear_;
  Buffer<I> on_boxes_;
  Buffer<I> at_centres_;
  Buffer<V> merits_;
  Shaving<B> shaving_;
};

}  // namespace kiteopt::detail
