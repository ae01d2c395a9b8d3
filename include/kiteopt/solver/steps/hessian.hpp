// The head of the second-order steps: it encloses the Hessian, which each of them gets.
#pragma once

#include "kiteopt/solver/skyline.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

template <class B>
class Hessian : public SkylineMatrix<typename B::I> {
 public:
  explicit Hessian(const B& batch)
      : SkylineMatrix<typename B::I>(batch.machine.code().tables().row_end,
                                     batch.layout().hessian_entries()) {}

  void operator()(B& batch) {
    const auto outputs = batch.template evaluate<Tape::hessian>();
    for (int i = 0; i < batch.size(); ++i) batch.gradient[i] = outputs.gradient(i);
    this->assign(outputs, batch.layout().hessian_entries());
  }
};

struct HessianEvaluation {
  static constexpr StepInfo info{
      .name = "range", .tape = Tape::hessian, .regularity = regularity::smooth};
  static constexpr bool is_wanted(const Method& method) {
    return method.taylor_form || method.concavity || method.convexity || method.gauss_seidel;
  }
  static double price(const Costs& costs) {
    return 0.25 *
           costs.relative(costs.of(Tape::hessian) + costs.of(Tape::gradient) -
                          costs.of(Tape::value) + 60 * costs.hessian_entries + 200 * costs.n);
  }

  // The centred form then evaluates the gradient at the centre too, which all members need.
  template <class B>
  static void announce(B& batch) {
    batch.known.second_order_follows = true;
  }

  template <class B>
  static Demand demand(const B& batch) {
    const bool lacks_gradient = batch.known.second_order_follows && !batch.known.centre_gradient;
    return lacks_gradient ? Demand::no : Demand::if_it_pays;
  }

  template <class B>
  struct Work : Hessian<B> {
    using Hessian<B>::Hessian;

    // An expansion needs the derivatives on the way from the centre to each point. So a box that
    // a step has narrowed away from its centre is left alone by all that expand around it.
    void operator()(B& batch) {
      Hessian<B>::operator()(batch);
      typename B::M holds_centre = batch.alive;
      for (int i = 0; i < batch.size(); ++i)
        holds_centre = holds_centre && holds_zero(batch.offset_from_centre(i));
      batch.regularity =
          holds_centre ? batch.regularity
                       : smaller(batch.regularity, broadcast<typename B::V>(regularity::defined));
    }
  };
};

}  // namespace kiteopt::detail
