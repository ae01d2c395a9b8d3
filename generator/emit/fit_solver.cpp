#include "emit/fit_solver.hpp"

#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "emit/emit.hpp"
#include "emit/tapes.hpp"
#include "emit/text.hpp"

namespace kiteopt::detail {
namespace {

std::string formula_declaration(const FitFormula& formula) {
  using std::to_string;
  std::string text;
  const std::string packed = emit::packed("residual", formula.residual, text);
  return text +
         emit::listed(
             "constexpr FitFormula formula{",
             {emit::octal_literal(formula.text), packed, to_string(formula.observed),
              to_string(formula.predicted), to_string(formula.sigma),
              std::string("Loss::") + loss_name(formula.loss), print_double(formula.loss_scale)},
             "};\n");
}

}  // namespace

std::string emit_fit_solver(const minibex::Fit& fit, Method method) {
  // As in the generic version, a sum over rows is not searched for structure.
  method.structure = false;
  return "#include <kiteopt/fit/formula.hpp>\n" + emit_model(fit.problem, method, Style::tapes) +
         "\nnamespace model {\n\n" + formula_declaration(fit.formula()) + R"(
}  // namespace model

int main(int argc, char** argv) {
  using namespace model;
  return drive_fit(solve_specialized<Specialization, method>, formula, box(), description(), argc,
                   argv);
}
)";
}

}  // namespace kiteopt::detail
