#include "emit/emit.hpp"

#include <algorithm>
#include <stdexcept>

#include "emit/method_names.hpp"
#include "emit/tapes.hpp"
#include "emit/terms.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/solver/specialization.hpp"
#include "kiteopt/solver/steps.hpp"

namespace kiteopt::detail {
namespace {

using emit::listed;
using emit::refuse_size;

// Of the graph as the file wrote it. The compiler simplifies it by constant evaluation.
constexpr int most_compiled_nodes = 100'000;

template <class Table, class T>
std::string setting(const char* field, const char* type, const Table& table, T value, T usual) {
  if (value == usual) return "";
  const auto name = std::ranges::find(table, value, &Named<T>::value)->name;
  return "  chosen." + std::string(field) + " = " + type + "::" + std::string(name) + ";\n";
}

std::string method_declaration(const Method& method) {
  for (const auto& [name, preset] : method_presets) {
    if (preset == method) return "constexpr Method method = methods::" + std::string(name) + ";\n";
  }
  const Method usual;
  std::string text = "constexpr Method method = [] {\n  Method chosen;\n";
  text += setting("rule", "Rule", rules, method.rule, usual.rule);
  text += setting("splitting", "Splitting", splittings, method.splitting, usual.splitting);
  text += setting("preconditioner", "Preconditioner", preconditioners, method.preconditioner,
                  usual.preconditioner);
  text +=
      setting("combination", "Combination", combinations, method.combination, usual.combination);
  for (const Switch& flag : method_switches()) {
    if (flag.field == nullptr || flag.is_on(method) == flag.is_on(usual)) continue;
    text.append("  chosen.").append(flag.name) += flag.is_on(method) ? " = true;\n" : " = false;\n";
  }
  if (method.switched_off != 0)
    text += "  chosen.switched_off = " + std::to_string(method.switched_off) + "U;\n";
  return text + "  return chosen;\n}();\n";
}

// The name of a constraint is the user's text.
std::string names_field(const std::string& field, std::vector<std::string> names) {
  const auto is_plain = [](char c) {
    return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '?';
  };
  for (std::string& name : names)
    name = std::ranges::all_of(name, is_plain) ? '"' + name + '"' : emit::octal_literal(name);
  return listed(field + " = {", names, "}");
}

std::string function(const std::string& head, const std::string& value) {
  const std::string line = head + " { return " + value + "; }\n";
  if (line.size() <= 100 && value.find('\n') == std::string::npos) return line;
  return head + " {\n  return " + emit::indented(value, 9) + ";\n}\n";
}

class Writer {
 public:
  Writer(const minibex::File& file, Style style) : file_(&file), nodes_(file), style_(style) {}

  [[nodiscard]] std::string model(const Method& method, const std::string& space) const {
    std::optional<std::string> objective;
    if (style_ == Style::readable) objective = emit::readable_objective(*file_, nodes_);
    const std::string body = (objective ? *objective : emit::node_table(file_->model)) + '\n' +
                             method_declaration(method) + '\n' + box() + '\n' + description();
    const bool infinite = body.find("oo") != std::string::npos && has_infinity();
    std::string text = objective ? "" : "#include <kiteopt/expression/table.hpp>\n";
    text += "#include <kiteopt/kiteopt.hpp>\n\nnamespace " + space + " {\n\n";
    text += "using namespace kiteopt;\n\n";
    if (infinite) text += "constexpr double oo = std::numeric_limits<double>::infinity();\n\n";
    return text + body + "\n}  // namespace " + space + '\n';
  }

  [[nodiscard]] std::string tapes(const Method& method, const std::string& space) const {
    return "#include <kiteopt/description.hpp>\n#include "
           "<kiteopt/solver/specialized.hpp>\n\nnamespace " +
           space +
           " {\n\nusing namespace kiteopt;\n\n[[maybe_unused]] constexpr double oo = "
           "std::numeric_limits<double>::infinity();\n\n" +
           method_declaration(method) + '\n' + box() + '\n' + description() + '\n' +
           emit::specialization(file_->model, method) + "\n}  // namespace " + space + '\n';
  }

 private:
  [[nodiscard]] bool has_infinity() const {
    const Graph& graph = file_->model.graph;
    for (NodeId id = 0; id < graph.size(); ++id) {
      if (graph[id].folded && !is_bounded(graph[id].value)) return true;
    }
    const auto is_open = [](const Bounds& side) {
      return !is_bounded(side.lower) || !is_bounded(side.upper);
    };
    return std::ranges::any_of(file_->box, is_open) ||
           !std::ranges::all_of(file_->description.defaults, is_bounded);
  }

  [[nodiscard]] std::string enclosure(NodeId id, Interval value) const {
    return style_ != Style::readable || id == no_node ? exact_enclosure(value)
                                                      : nodes_.enclosure(id, value);
  }

  // The solver has to know the same exact bounds as the reader does.
  [[nodiscard]] std::string bound(NodeId id, Interval value, Exact exact) const {
    std::string text = enclosure(id, value);
    if (!exact.is_known() || text != exact_enclosure(value)) return text;
    const std::string number =
        listed("{",
               {std::to_string(exact.numerator), std::to_string(exact.denominator),
                std::to_string(exact.pi_power)},
               "}");
    return listed("detail::WrittenBound(", {text, number}, ")");
  }

  [[nodiscard]] std::string box() const {
    const std::span<const ExactSide> known = BoxAccess::exact_sides(file_->box);
    std::vector<std::string> sides;
    const auto& written = file_->trace.sides;
    for (const Bounds& bounds : file_->box) {
      const auto [lower, upper] =
          written.empty() ? std::pair(no_node, no_node) : written[sides.size()];
      const ExactSide exact = known.empty() ? ExactSide() : known[sides.size()];
      sides.push_back(listed(
          "{", {bound(lower, bounds.lower, exact.lower), bound(upper, bounds.upper, exact.upper)},
          "}"));
    }
    const bool alike = sides.size() > 2 && std::ranges::count(sides, sides[0]) == std::ssize(sides);
    return function("Box box()", alike
                                     ? listed("Box(", {std::to_string(sides.size()), sides[0]}, ")")
                                     : listed("{", sides, "}"));
  }

  [[nodiscard]] std::string description() const {
    const Description& given = file_->description;
    std::vector<std::string> fields{names_field(".variables", given.variables)};
    std::vector<std::string> defaults;
    defaults.reserve(given.defaults.size());
    for (const NodeId id : file_->trace.defaults) {
      defaults.push_back(enclosure(id, given.defaults[defaults.size()]));
    }
    if (!defaults.empty()) {
      fields.push_back(names_field(".parameters", given.parameters));
      fields.push_back(listed(".defaults = {", defaults, "}"));
    }
    if (!given.columns.empty()) fields.push_back(names_field(".columns", given.columns));
    if (!given.constraints.empty())
      fields.push_back(names_field(".constraints", given.constraints));
    std::vector<std::string> start(given.start.size());
    std::ranges::transform(given.start, start.begin(), literal);
    if (!start.empty()) fields.push_back(listed(".start = {", start, "}"));
    return function("Description description()", listed("{", fields, "}"));
  }

  const minibex::File* file_;
  emit::NodeWriter nodes_;
  Style style_;
};

}  // namespace

std::string emit_model(const minibex::File& file, const Method& method, Style style,
                       const std::string& space) {
  const Writer writer(file, style);
  return style == Style::tapes ? writer.tapes(method, space) : writer.model(method, space);
}

std::string emit_solver(const minibex::File& file, const Method& method, Style style) {
  const std::string run =
      style == Style::tapes
          ? "detail::drive(\n      kiteopt::detail::solve_specialized<model::Specialization, "
            "model::method>, model::box(),\n      " +
                std::to_string(file.model.parameters) + ", 0, model::description(), argc, argv)"
          : (file.model.maximize ? "run_maximize" : "run") +
                std::string(
                    "<model::objective, model::method>(\n      model::box(), argc, argv, "
                    "model::description())");
  return "// Compile with: kiteopt build THIS_FILE -o SOLVER\n" + emit_model(file, method, style) +
         "\nint main(int argc, char** argv) {\n  return kiteopt::" + run + ";\n}\n";
}

void check_compilable(const Model& model, const Method& method) {
  if (model.graph.size() > most_compiled_nodes)
    refuse_size("as written, the file has", model.graph.size(), most_compiled_nodes);
  Model simplified = simplify(model);
  if (method.structure && simplified.root < most_packed_nodes &&
      compiles_only_terms(Analysis(simplified).kind(), model.variables))
    return;
  const Program program = compile(rolled_and_simplified(model), tapes_for(method));
  const int size =
      std::max({program.code.size(), program.constants.size(), program.outputs.size()});
  if (size > most_compiled_instructions)
    refuse_size("the objective and its derivatives have", size, most_compiled_instructions);
}

}  // namespace kiteopt::detail
