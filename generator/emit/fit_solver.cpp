#include "emit/fit_solver.hpp"

#include <span>

#include "emit/emit.hpp"
#include "emit/text.hpp"

namespace kiteopt::detail {
namespace {

// Every byte is an escape, so no text can end the literal.
std::string octal_literal(std::string_view text) {
  const auto digit = [](unsigned bits) { return static_cast<char>('0' + bits % 8); };
  std::string code = "\"";
  for (const char c : text) {
    const unsigned byte = static_cast<unsigned char>(c);
    code += {'\\', digit(byte / 64), digit(byte / 8), digit(byte)};
  }
  return code + '"';
}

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
                      {octal_literal(formula.text), packed, to_string(formula.observed),
                       to_string(formula.predicted), to_string(formula.sigma)},
                      "};\n");
}

std::string with_columns(int columns) {
  return R"(struct OverRows : Specialization {
  static constexpr PackedModel written = [] {
    PackedModel packed = Specialization::written;
    packed.data_columns = )" +
         std::to_string(columns) + R"(;
    return packed;
  }();
};
)";
}

}  // namespace

std::string emit_fit_solver(const minibex::Fit& fit, Method method) {
  // As in the generic version, a sum over rows is not searched for structure.
  method.structure = false;
  return "#include <kiteopt/fit/formula.hpp>\n" + emit_model(fit.problem, method, Style::tapes) +
         "\nnamespace model {\n\n" + formula_declaration(fit.formula()) + '\n' +
         with_columns(fit.problem.model.data_columns) + R"(
}  // namespace model

int main(int argc, char** argv) {
  using namespace model;
  return drive_fit(solve_specialized<OverRows, method>, formula, box(), description(), argc, argv);
}
)";
}

}  // namespace kiteopt::detail
