// Bounds and narrows a box by the affine form of f. Its overestimate is several times less than
// that of the centred form, most of all on wide boxes and for sums over rows.
//
// With constraints, it is off.
#pragma once

#include "kiteopt/solver/steps/symbols.hpp"

namespace kiteopt::detail {

template <class B>
class AffineBound {
  using V = typename B::V;
  using I = typename B::I;
  using Form = AffineFor<typename B::Code, V>;

 public:
  explicit AffineBound(const B& batch) : machine_(batch.machine.code(), batch.input.constants) {}

  void operator()(B& batch) {
    set_symbols(batch, machine_.inputs());
    const auto outputs = machine_.template run<Tape::relaxation>();
    const Form& f = outputs.value();
    batch.take_range(outputs.level(), f.range);
    if (outputs.symbols() == 0) return;
    const V negated = f.rest.negated_lower + f.spread;
    batch.bound_below(batch.alive, -negated);

    // Where f is at most the cut-off, no term rises by more than this from its least value.
    const V slack = batch.cutoff() + negated;
    for (SymbolSet left = outputs.symbols(); left != 0; left &= left - 1) {
      const int j = std::countr_zero(left);
      const V slope = f.terms[j].slope;
      const I allowed{broadcast<V>(1), slack / absolute(slope) - 1.0};
      if (const auto where = batch.alive && allowed.upper < 1.0; any(where))
        narrow_by_symbol(batch, where, j, select(slope > 0.0, allowed, -allowed));
    }
    if constexpr (Form::blames) {
      if (batch.layout().is_loss) take_the_lead(batch, f, outputs.symbols(), negated < infinity);
    }
  }

 private:
  // For a loss the general steps cost many times as much, so they run only while they pay.
  static void take_the_lead(B& batch, const Form& f, SymbolSet symbols, Mask<V> bounded) {
    batch.known.fit_bound = true;
    batch.scored = batch.alive && bounded;
    for (int j = 0; j < batch.size(); ++j) {
      batch.gradient[j] = entire<V>();
      const auto& term = f.terms[j];
      const V score = (symbols >> j & 1U) != 0 ? term.blame : V{};
      batch.scores[j] = score / (batch.radius[j] + smallest_normal);
    }
  }

  Machine<typename B::Code, Form> machine_;
};

struct AffineBoundStep {
  static constexpr StepInfo info{
      .name = "relaxation", .flag = {"relaxation", &Method::relaxation}, .tape = Tape::relaxation};
  static constexpr bool suits(const Layout& layout) { return !layout.is_system; }
  static constexpr bool is_set_up_on_first_use = true;
  static double price(const Costs& costs) {
    return 0.25 * costs.relative(costs.of(Tape::relaxation));
  }

  // The general steps often end an easy search in a few batches.
  template <class B>
  static Demand demand(const B& batch) {
    if (batch.layout().is_loss) return Demand::yes;
    return batch.state.counts.boxes > 200 || !batch.method.adaptive ? Demand::if_it_pays
                                                                    : Demand::no;
  }

  template <class B>
  using Work = AffineBound<B>;
};

}  // namespace kiteopt::detail
