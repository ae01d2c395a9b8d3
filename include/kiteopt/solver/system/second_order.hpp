// Refutes an inequality g ≤ 0 on a box by the affine forms of its partial derivatives, in which
// terms that nearly cancel do cancel. Both arguments need g to be smooth on the box.
//
// Monotonicity: where a derivative has one sign, g is least on a face. So a lower bound on that
// face holds on the box. The box itself is not narrowed, since the face need not hold all its
// solutions.
//
// Second order: with xⱼ = cⱼ + rⱼ tⱼ, let ∂g/∂xⱼ be in restⱼ + Σₖ slopeⱼₖ tₖ. Integrating from the
// centre gives g(x) − g(c) ∈ Σⱼ rⱼ tⱼ (restⱼ + ½ Σₖ slopeⱼₖ tₖ), with an error of the third order.
#pragma once

#include "kiteopt/solver/box_relaxations.hpp"
#include "kiteopt/solver/steps/symbols.hpp"
#include "kiteopt/solver/system/strategy.hpp"

namespace kiteopt::detail {

template <class B>
class SecondOrderRefutation {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Form = AffineFor<typename B::Code, V>;
  using Forms = Outputs<Tape::constraint_forms, Form>;

 public:
  explicit SecondOrderRefutation(const B& batch)
      : table_(batch.functions()),
        machine_(batch.machine.code(), batch.input.constants),
        face_(batch.size()),
        centre_(batch.size()),
        radius_(batch.size()),
        errors_(batch.size()) {}

  void operator()(B& batch) {
    constexpr int most_turns = 3;
    std::copy_n(batch.box, batch.size(), face_.data());
    chosen_ = V{};
    for (int turn = 1; any(batch.alive); ++turn) {
      const Forms forms = evaluate(batch);
      refute(batch, forms, turn == 1);
      if (move_to_faces(batch, forms) <= count(batch.alive) || turn == most_turns) break;
    }
    add_scores(batch);
  }

 private:
  // On the whole box any constraint may refute it, and the one that comes nearest is chosen.
  void refute(B& batch, const Forms& forms, bool is_whole_box) {
    const auto at_centre = batch.template evaluate_at<Tape::value>(centre_.data(), batch.alive);
    V best = broadcast<V>(-infinity);
    for (int j = 1; j < table_.count(); ++j) {
      const M counts = is_whole_box ? batch.alive : is_chosen(batch, j);
      if (!any(counts)) continue;
      const M smooth = forms.function_level(j) >= regularity::smooth;
      const I range = forms.function(j).range;
      const V lower = smooth ? larger(taylor_bound(forms, j, at_centre.function(j)), range.lower())
                             : range.lower();
      batch.discard(counts && lower > batch.input.tolerance.inequality.range.upper());
      if (!is_whole_box) continue;
      const V nearness = lower / (range.upper - lower + 1e-300);
      const M is_nearest = smooth && nearness > best && range.upper > 0.0;
      best = is_nearest ? nearness : best;
      chosen_ = is_nearest ? broadcast<V>(j) : chosen_;
    }
  }

  [[nodiscard]] M is_chosen(const B& batch, int j) const {
    return batch.alive && chosen_ == static_cast<double>(j);
  }

  Forms evaluate(B& batch) {
    for (int i = 0; i < batch.size(); ++i) {
      centre_[i] = middle(face_[i]);
      radius_[i] = magnitude(face_[i] - exactly(centre_[i]));
      affine::set_variable(machine_.inputs()[i], i, face_[i], centre_[i], radius_[i]);
    }
    batch.state.counts.hessian += count(batch.alive);
    return machine_.template run<Tape::constraint_forms>();
  }

  // Entry e of the Jacobian, as the factor of symbol k in its term of the Taylor form.
  KITEOPT_INLINE I curvature(const Forms& forms, int e, int k) const {
    if ((forms.jacobian_symbols(e) >> k & 1U) == 0) return I{};
    return scale(0.5 * radius_[table_.variable_of(e)], exactly(forms.jacobian(e).terms[k].slope));
  }

  // A lower bound of function j on the face, or −∞.
  V taylor_bound(const Forms& forms, int j, I at_centre) const {
    V loss = at_centre.negated_lower;
    SymbolSet own = 0;
    for (int e = table_.begin(j); e < table_.end(j); ++e) own |= 1U << table_.variable_of(e);
    for (int e = table_.begin(j); e < table_.end(j); ++e) {
      const int i = table_.variable_of(e);
      const Form& derivative = forms.jacobian(e);
      // With a = `square` and b = `linear`, the least of a t² − b t on [0, 1] is a − b, or −b² /
      // 4a.
      const V linear = radius_[i] * magnitude(forms.jacobian_symbols(e) != 0 ? derivative.rest
                                                                             : derivative.range);
      const V square = curvature(forms, e, i).lower();
      loss += 2.0 * square > linear ? linear * linear / (4.0 * square) : linear - square;
      for (int other = table_.begin(j); other < e; ++other)
        loss +=
            magnitude(curvature(forms, e, table_.variable_of(other)) + curvature(forms, other, i));
      for (SymbolSet left = forms.jacobian_symbols(e) & ~own; left != 0; left &= left - 1)
        loss += magnitude(curvature(forms, e, std::countr_zero(left)));
      // Where slopes have overflowed, only the range holds.
      if (forms.jacobian_symbols(e) != 0)
        loss =
            derivative.spread + magnitude(derivative.rest) < 1e100 ? loss : broadcast<V>(infinity);
      loss = radius_[i] < 1e50 ? loss : broadcast<V>(infinity);
    }
    return loss < infinity ? -loss : broadcast<V>(-infinity);
  }

  // Returns how many dimensions the faces have lost. It also finds each side's part in the errors
  // of the derivatives by the variables that are left.
  unsigned move_to_faces(const B& batch, const Forms& forms) {
    unsigned dimensions = 0;
    for (int i = 0; i < batch.size(); ++i) errors_[i] = V{};
    for (int j = 1; j < table_.count(); ++j) {
      const M own = is_chosen(batch, j);
      for (int e = table_.begin(j); e < table_.end(j) && any(own); ++e) {
        const int i = table_.variable_of(e);
        const Form& derivative = forms.jacobian(e);
        const M open = own && radius_[i] > 0.0 && radius_[i] < infinity;
        const M rises = open && derivative.range.lower() >= 0.0;
        const M falls = open && derivative.range.upper <= 0.0;
        face_[i] =
            select(rises || falls, exactly(rises ? face_[i].lower() : face_[i].upper), face_[i]);
        dimensions += count(rises || falls);
        const V weight = own && !rises && !falls ? radius_[i] : V{};
        for (SymbolSet left = forms.jacobian_symbols(e); left != 0; left &= left - 1) {
          const int k = std::countr_zero(left);
          errors_[k] += weight * smaller(derivative.terms[k].blame, broadcast<V>(1e100));
        }
      }
    }
    return dimensions;
  }

  void add_scores(B& batch) const {
    V total{};
    for (int i = 0; i < batch.size(); ++i) total += errors_[i];
    const M where = total > 1e-300 && total < infinity;
    for (int i = 0; i < batch.size(); ++i) {
      const V size = smaller(width(batch.box[i]), broadcast<V>(widest_counted)) + 1e-300;
      const V earlier = batch.scored ? 0.1 * batch.scores[i] : V{};
      batch.scores[i] = where ? errors_[i] / total / size + earlier : batch.scores[i];
    }
    batch.scored = batch.scored || where;
  }

  FunctionTable table_;
  Machine<typename B::Code, Form> machine_;
  // The number of a function that is smooth on the box, or 0, and the part on which it is least.
  V chosen_{};
  Buffer<I> face_;
  Buffer<V> centre_;
  Buffer<V> radius_;
  // For branching. They prove nothing.
  Buffer<V> errors_;
};

struct SecondOrderRefutationStep {
  static constexpr StepInfo info{.name = "Taylor form",
                                 .flag = {"taylor_form", &Method::taylor_form},
                                 .problems = Problems::constrained,
                                 .tape = Tape::constraint_forms};
  static constexpr bool is_set_up_on_first_use = true;

  template <class B>
  static Demand demand(const B& batch) {
    return seeks_refutation(batch) ? Demand::yes : Demand::no;
  }

  template <class B>
  using Work = SecondOrderRefutation<B>;
};

}  // namespace kiteopt::detail
