#include "emit/tapes.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <stdexcept>
#include <tuple>

#include "emit/text.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/graph/structure.hpp"
#include "kiteopt/kernel/compiled.hpp"
#include "kiteopt/solver/steps.hpp"
#include "kiteopt/solver/structure_info.hpp"

namespace kiteopt::detail::emit {
namespace {

// The compiler only copies these.
constexpr int most_carried_nodes = 1'000'000;

std::string value_of(bool truth) { return truth ? "true" : "false"; }
std::string value_of(int whole) { return std::to_string(whole); }
std::string value_of(std::int64_t whole) { return std::to_string(whole); }
std::string value_of(double real) { return literal(real); }
std::string value_of(Op op) { return std::string("Op::") + enumerator(op); }
std::string value_of(Role role) { return "Role(" + std::to_string(static_cast<int>(role)) + ')'; }
std::string value_of(const std::string& text) { return text; }

template <class First, class... More>
std::string braced(const First& first, const More&... more) {
  std::string text = '{' + value_of(first);
  (text.append(", ").append(value_of(more)), ...);
  return text + '}';
}

// Each of these names all fields, so that a new one cannot be forgotten.

std::string value_of(const Instruction& step) {
  const auto& [op, role, result, a, b, c, exponent] = step;
  return braced(op, role, result, a, b, c, exponent);
}

std::string value_of(const Pass& pass) {
  const auto& [begin, end, loop, first_local, locals, cost] = pass;
  return braced(begin, end, loop, first_local, locals, cost);
}

std::string value_of(const Loop& loop) {
  const auto& [table, first_entry, width] = loop;
  const auto& [rows, columns] = table;
  return braced(braced(rows, columns), first_entry, width);
}

std::string value_of(const TableEntry& entry) {
  const auto& [lower, upper, parameter] = entry;
  return braced(lower, upper, parameter);
}

std::string value_of(const TapeLayout& tape) {
  const auto& [first_pass, passes, kept, first_output, outputs, cost] = tape;
  return braced(first_pass, passes, kept, first_output, outputs, cost);
}

// Without its braces.
std::string value_of(const Interval& bounds) {
  return literal(bounds.lower()) + ", " + literal(bounds.upper());
}

template <class Items>
std::string list_of(const Items& items) {
  std::string text = "{";
  for (const auto& item : items) text.append("\n    ").append(value_of(item)) += ',';
  return text + '}';
}

std::string value_of(const Layout& layout) {
  const auto& [variables, parameters, data_columns, residuals, loops, first_parameter,
               first_constant, constants, slots, tapes, omitted, linear, constraints, equality_slot,
               inequality_slot, is_loss, is_system] = layout;
  const auto& [hessian, contraction, gradient_contraction, fit, relaxation, jacobian, lagrangian] =
      omitted;
  const auto& [columns, slopes, divided, variable, fraction, first_slope, slope_variable,
               slope_column] = linear;
  return braced(
      variables, parameters, data_columns, residuals, loops, first_parameter, first_constant,
      constants, slots, braced(list_of(tapes)),
      braced(hessian, contraction, gradient_contraction, fit, relaxation, jacobian, lagrangian),
      braced(columns, slopes, divided, list_of(variable), list_of(fraction), list_of(first_slope),
             list_of(slope_variable), list_of(slope_column)),
      constraints, equality_slot, inequality_slot, is_loss, is_system);
}

// A class for Compiled<>. Its FrozenProgram has no entries.
std::string source_of(const std::string& name, const Program& program) {
  const int size = std::max({program.code.size(), program.constants.size(), program.outputs.size(),
                             program.functions.size() / 4});
  if (size > most_compiled_instructions)
    refuse_size("the objective and its derivatives have", size, most_compiled_instructions);
  std::string text =
      "struct " + name + " {\n  static constexpr FrozenProgram program" +
      braced(true, value_of(program.layout), program.outputs.size(), program.row_end.size(),
             prologue_length(program), program.passes.size(), 0, list_of(program.code),
             list_of(program.passes), list_of(program.loops), list_of(program.residual_loops),
             std::string("{}"), list_of(program.constants), list_of(program.outputs),
             list_of(program.row_end), program.functions.size(), list_of(program.functions)) +
      ";\n";
  if (!program.entries.empty())
    text += "  static constexpr TableEntry entries[]" + list_of(program.entries) + ";\n";
  return text + "};\n\n";
}

// As a string literal, with zeros for padding.
std::string bytes_of(const PackedNode& node) {
  const auto& [op, a, b, c, number, lower, upper] = node;
  std::array<char, sizeof node> bytes{};
  const auto copy = [&](const auto& field) {
    const auto offset =
        reinterpret_cast<const char*>(&field) - reinterpret_cast<const char*>(&node);
    std::memcpy(bytes.data() + offset, &field, sizeof field);
  };
  std::apply([&](const auto&... fields) { (copy(fields), ...); },
             std::tie(op, a, b, c, number, lower, upper));
  return octal_literal({bytes.data(), bytes.size()}) + '\n';
}

// Declares the shapes, and returns the initializer of the StructureInfo.
std::string structure_of(Analysis& analysis, const PackedModel& simplified, const Method& method,
                         std::string& text) {
  const Kind kind = analysis.kind();
  std::string shapes;
  const Structure found = kind == Kind::quadratic ? Structure() : analysis.structure();
  for (const int shape : shapes_to_compile(found, kind)) {
    const std::string name = "Shape" + value_of(shape);
    text += source_of(
        name, compile(found.shapes[shape], kind == Kind::tree ? Wanted{} : tapes_for(method)));
    shapes += kind == Kind::tree
                  ? braced(shape, "compiled_terms<" + name + '>')
                  : braced(shape, std::string("nullptr"), "compiled_part<" + name + ", method>");
    shapes += ", ";
  }
  if (!shapes.empty()) text += "constexpr CompiledShape shapes[]{" + shapes + "};\n\n";
  return braced("Kind(" + value_of(static_cast<int>(kind)) + ')',
                packed("simplified_nodes", simplified, text),
                std::string(shapes.empty() ? "{}" : "shapes"),
                std::string("solve_with_structure, prepare_generic"));
}

}  // namespace

std::string packed(const std::string& name, const PackedModel& model, std::string& text) {
  text += "constexpr char " + name + "[] =\n";
  for (NodeId id = 0; id < model.size; ++id) text += bytes_of(model.node(id));
  text += ";\n\n";
  return braced(std::string("nullptr"), model.size, model.variables, model.parameters,
                model.maximize, model.data_columns, name);
}

void refuse_size(const char* what, int size, int most) {
  throw std::invalid_argument("kiteopt: " + std::string(what) + ' ' + std::to_string(size) +
                              " operations, and a specialized solver may have " +
                              std::to_string(most) +
                              ". Use 'kiteopt solve', which needs no compiler.");
}

std::string specialization(const Model& written, const Method& method) {
  if (written.root >= most_carried_nodes)
    refuse_size("as written, the file has", written.root + 1, most_carried_nodes);
  // The library starts from the packed nodes too, and so numbers the shapes alike.
  const StoredModel simplified(simplify(written));
  Model analysed = unpack(simplified.view());
  Analysis analysis(analysed);
  const Kind kind = method.structure ? analysis.kind() : Kind::none;

  std::string text =
      "#pragma GCC diagnostic ignored \"-Woverlength-strings\"\nusing namespace "
      "kiteopt::detail;\n\n";
  std::string members;
  if (!compiles_only_terms(kind, written.variables)) {
    text += source_of("Objective", compile(rolled_and_simplified(written), tapes_for(method)));
    members = "  using Whole = Objective;\n";
  }
  members += "  static constexpr PackedModel written" +
             packed("written_nodes", StoredModel(written).view(), text) + ";\n";
  members += "  static constexpr StructureInfo structure" +
             (kind == Kind::none ? "{}" : structure_of(analysis, simplified.view(), method, text)) +
             ";\n";
  return text + "struct Specialization {\n" + members + "};\n";
}

}  // namespace kiteopt::detail::emit
