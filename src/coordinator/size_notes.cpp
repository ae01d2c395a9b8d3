#include "coordinator/stages.hpp"

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/solver/steps/preconditioner.hpp"
#include "relax/lagrangian_form.hpp"

namespace kiteopt::detail::coordinator {

std::vector<std::string> size_notes(const PreparedModel& prepared, const SearchInput& input) {
  const Layout& layout = *prepared.layout;
  std::vector<std::string> notes;
  const auto past = [&](const char* method, int size, const char* unit) {
    notes.push_back(method + (" is off past " + std::to_string(size)) + unit);
  };
  if (layout.omitted.hessian) {
    notes.emplace_back(
        "The search has no Hessian, which would take too many operations. So the Taylor form, "
        "concavity, convexity and Gauss-Seidel are off.");
  }
  if (layout.omitted.jacobian) {
    notes.emplace_back(
        "The constraints' Jacobian would take too many operations. So the linearization is off, "
        "and only points that are feasible themselves give upper bounds.");
  } else if (layout.omitted.lagrangian && layout.variables > most_dense) {
    if (input.goal.keeps == Goal::Keeps::minimizers)
      past("The proof that a box is unique", most_dense, " variables.");
  } else if (layout.omitted.lagrangian && input.goal.keeps != Goal::Keeps::solutions) {
    notes.emplace_back(
        "The constraints' Hessians would take too many operations, so no box is proved unique.");
  }
  if (layout.constraints > 0 && prepared.method.taylor_form &&
      layout.variables > relax::most_expanded)
    past("The Taylor form of the Lagrangian", relax::most_expanded, " variables.");
  if (layout.omitted.contraction) past("Contraction", most_contracted, " operations.");
  if ((layout.has(Tape::contraction) || layout.has(Tape::gradient_contraction)) &&
      !input.constants.allows_contraction())
    past("Contraction", most_contracted_rows, " rows.");
  if (layout.omitted.gradient_contraction)
    past("Gradient contraction", most_gradient_contracted, " operations.");
  if (layout.omitted.residuals && layout.variables > most_fitted) {
    past("The least-squares step", most_fitted, " variables.");
  } else if (layout.omitted.residuals) {
    notes.emplace_back(
        "The least-squares step is off: its Jacobian would take too many operations.");
  }
  if (layout.omitted.relaxation && layout.variables > most_symbols) {
    past("The relaxation", most_symbols, " variables.");
  } else if (layout.omitted.relaxation) {
    past("The relaxation", most_relaxed, " operations.");
  }
  if (layout.is_loss && layout.keeps_all_rows(Tape::relaxation) &&
      !input.constants.allows_contraction())
    past("The relaxation of a function of a sum", most_contracted_rows, " rows.");
  if (layout.has(Tape::hessian) && prepared.method.gauss_seidel &&
      prepared.method.preconditioner != Preconditioner::none &&
      layout.variables > most_preconditioned) {
    past("The preconditioner of Gauss-Seidel", most_preconditioned, " variables.");
  }
  return notes;
}

}  // namespace kiteopt::detail::coordinator
