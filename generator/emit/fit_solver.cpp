#include "emit/fit_solver.hpp"

#include <span>

#include "emit/emit.hpp"
#include "emit/text.hpp"

namespace kiteopt::detail {
namespace {

std::string formula_declaration(const FitFormula& formula) {
  using std::to_string;
  const PackedModel& residual = formula.residual;
  std::string text = "constexpr PackedNode residual[]{\n";
  for (const PackedNode& node :
       std::span(residual.nodes, static_cast<std::size_t>(residual.size))) {
    const bool constant = node.op == Op::constant;
    text += emit::listed(
        "    {",
        {std::string("Op::") + emit::enumerator(node.op), to_string(node.a), to_string(node.b),
         to_string(node.c), to_string(node.number) + 'U', emit::literal(constant ? node.lower : 0),
         emit::literal(constant ? node.upper : 0)},
        "},\n");
  }
  const std::string packed =
      emit::listed("{", {"residual", to_string(residual.size), to_string(residual.variables)}, "}");
  return text + "};\n\n" +
         emit::listed("constexpr FitFormula formula{",
                      {emit::octal_literal(formula.text), packed, to_string(formula.observed),
                       to_string(formula.predicted), to_string(formula.sigma)},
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
