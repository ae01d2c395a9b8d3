// A bound for a fit f = k + ‖r‖² whose residuals are linear in some unknowns: r = Σₖ cₖ φₖ(θ).
// Without such unknowns, each residual is its one column φ₀.
//
// Each column φₖ is enclosed on the box in θ as an affine form (column_forms.hpp). The bound that
// column_bound.hpp makes of these has an error of second order in θ, however wide the sides of the
// cₖ are. So only θ has to be branched on, and the cₖ are narrowed.
//
// With constraints, it acts only on a fit to rows of data, and bounds f on all of the box.
#pragma once

#include "kiteopt/solver/fit/relaxed_fit.hpp"
#include "kiteopt/solver/fit/vast_factors.hpp"

namespace kiteopt::detail {

template <class B>
class LinearUnknownsBound {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Shape = FitShape<typename B::Code>;

 public:
  explicit LinearUnknownsBound(const B& batch) : forms_(batch), fit_(batch, forms_) {}

  // It can do nothing for a box whose sides in θ are vast, and gives that no branching scores.
  void operator()(B& batch) {
    batch.known.fit_bound = true;
    for (int i = 0; i < batch.size(); ++i) batch.gradient[i] = entire<V>();
    batch.centre_value = broadcast<V>(Interval::empty());
    const M enclosed = is_moderate(batch, false);
    if (!any(enclosed)) return;
    forms_.enclose(batch);
    M moderate = is_moderate(batch, true);
    if (any(enclosed && batch.alive && !moderate)) moderate = limit_factors(batch, enclosed);
    if (!any(moderate && batch.alive) || batch.must_stop()) return;

    const V least = fit_.solve(moderate && batch.alive, goal(batch));
    batch.bound_below(moderate, -(forms_.constant.negated_lower - least));
    if (any(moderate && batch.alive && least <= goal(batch)))
      try_fitted_points(batch, moderate && batch.alive);
    const M open = moderate && batch.alive && least <= goal(batch);
    batch.scored = (moderate || batch.scored) && batch.alive;
    if (!any(open)) return;

    const V most_squares = squares_at_cutoff(batch);
    V scores[Shape::variable_capacity]{};
    fit_.score_variables(most_squares, scores);
    fit_.bound.narrow(batch, forms_, open, most_squares);
    narrow_linear_unknowns(batch, open, most_squares);
    set_scores(batch, moderate, scores);
  }

 private:
  [[nodiscard]] static M is_moderate(const B& batch, bool in_linear_unknowns_too) {
    M moderate = batch.alive;
    for (int i = 0; i < batch.size(); ++i) {
      if (in_linear_unknowns_too || !batch.layout().linear.needs_no_branching(i))
        moderate = moderate && magnitude(batch.box[i]) < most_moderate;
    }
    return moderate;
  }

  // Where f is at most the cut-off, ‖r‖² is at most this.
  [[nodiscard]] V squares_at_cutoff(const B& batch) const {
    return larger(batch.cutoff() + forms_.constant.negated_lower, V{});
  }

  // From what each whole side is worth.
  static void set_scores(B& batch, M where, const V* scores) {
    for (int i = 0; i < batch.size(); ++i) {
      const V score = scores[i] / (width(batch.box[i]) + smallest_normal);
      batch.scores[i] = where ? score : batch.scores[i];
    }
  }

  // Returns the boxes that are moderate afterwards. The others are to be branched on in θ, as long
  // as their columns vary.
  [[gnu::noinline]] M limit_factors(B& batch, M where) {
    VastFactors(batch, forms_).narrow(where && batch.alive, squares_at_cutoff(batch));
    M varies{};
    for (int i = 0; i < batch.size(); ++i) varies = varies || batch.scores[i] > 0.0;
    batch.scored = where && varies;
    set_scores(batch, where, batch.scores);
    return is_moderate(batch, true);
  }

  // The bound of ‖r‖² past which a box needs no more work. No proof rests on it.
  [[nodiscard]] V goal(const B& batch) const {
    const State& state = batch.state;
    const bool drops = state.phase == Phase::closing && batch.input.goal.is_value_only();
    return (drops ? state.threshold() : state.cutoff()) + forms_.constant.negated_lower;
  }

  // Each symbol is taken from the first column that has it.
  void try_fitted_points(B& batch, M where) {
    if (!trying_.is_due()) return;
    const Shape& shape = forms_.shape;
    V point[Shape::variable_capacity];
    std::copy_n(batch.centre, batch.size(), point);
    for (int k = 1; k < shape.columns; ++k) {
      V& amplitude = point[shape.linear.variable_of(k)];
      amplitude = fit_.unknown(k);
      if (!shape.linear.ends_mixture(k)) continue;
      amplitude += fit_.unknown(k - 1);
      point[shape.linear.fraction_of(k)] = nan_to_zero(fit_.unknown(k - 1) / amplitude);
    }
    for (int s = shape.slopes - 1; s >= 0; --s) {
      const int j = shape.linear.along(s);
      const V symbol = fit_.unknown(shape.columns + s) / fit_.unknown(shape.linear.column_of(s));
      point[j] = multiply_add(nan_to_zero(symbol), batch.radius[j], batch.centre[j]);
    }
    for (int i = 0; i < batch.size(); ++i)
      point[i] = where ? smaller(larger(point[i], batch.box[i].lower()), batch.box[i].upper)
                       : batch.centre[i];
    const double threshold = batch.state.threshold();
    batch.template evaluate_at<Tape::value>(point, where);
    batch.discard_above_cutoff();
    trying_.record(batch.state.incumbent.value() < threshold ? 2 : 0, 1);
  }

  // A fit with cₖ fixed far from its best value gives a u that excludes that end. That pays if the
  // side is far wider than the fit's spread, and the box is close to being discarded. The divisor
  // of a fraction has errors that grow with the sides, so there it always pays.
  [[gnu::noinline]] void narrow_linear_unknowns(B& batch, M where, V most_squares) {
    if (!forms_.shape.linear.divided) {
      if (!batch.is_past_first_boxes()) return;
      where = where && fit_.squares > 0.8 * most_squares;
    }
    where = where && batch.alive && fit_.squares > 0.0;
    if (forms_.shape.columns == 1 || !any(where)) return;
    V spreads[Shape::column_capacity];
    fit_.estimate_spreads(most_squares, spreads);
    for (int k = 1; k < forms_.shape.columns; ++k) {
      for (const double sign : {-1.0, 1.0}) {
        const I side = forms_.factor(batch, k);
        const V far = fit_.unknown(k) + sign * 3 * spreads[k];
        const M pays = where && batch.alive && side.lower() < far && far < side.upper;
        if (!any(pays)) continue;
        fit_.solve_at(pays, k, fit_.unknown(k) + sign * spreads[k]);
        fit_.bound.narrow(batch, forms_, pays, most_squares);
      }
    }
  }

  ColumnForms<B> forms_;
  RelaxedFit<B> fit_;
  // Points are tried while they improve the incumbent.
  Throttle trying_{0.5};
};

struct LinearUnknownsStep {
  static constexpr StepInfo info{.name = "linear unknowns",
                                 .flag = {"linear_unknowns", &Method::linear_unknowns},
                                 .tape = Tape::columns};
  static constexpr bool is_wanted(const Method& method) { return method.least_squares; }
  static constexpr bool suits(const Layout& layout) { return layout.linear.columns > 1; }

  // With few residuals, the general steps often end a search in its first batch.
  template <class B>
  static Demand demand(const B& batch) {
    return batch.state.counts.boxes > B::lanes || batch.layout().loops > 0 || !batch.method.adaptive
               ? Demand::yes
               : Demand::no;
  }

  template <class B>
  using Work = LinearUnknownsBound<B>;
};

// The same for a fit that has no linear unknowns, or whose method leaves them aside.
struct LeastSquaresStep : LinearUnknownsStep {
  static constexpr StepInfo info{.name = "least squares",
                                 .flag = {"least_squares", &Method::least_squares},
                                 .tape = Tape::residuals};
  static constexpr bool suits(const Layout& layout) { return layout.linear.columns == 1; }
};

}  // namespace kiteopt::detail
