#include "emit/emit.hpp"

#include <algorithm>
#include <stdexcept>

#include "emit/method_names.hpp"
#include "emit/terms.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/solver/compiled_structure.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail {
namespace {

using emit::listed;

// Of the graph as the file wrote it. The compiler simplifies it by constant evaluation.
constexpr int most_compiled_nodes = 100'000;
// The compiler only copies these.
constexpr int most_carried_nodes = 1'000'000;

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
  for (const auto& [name, step] : method_steps) {
    if (method.*step == usual.*step) continue;
    text.append("  chosen.").append(name).append(method.*step ? " = true;\n" : " = false;\n");
  }
  return text + "  return chosen;\n}();\n";
}

// The reader allows only letters, digits and underscores in a name, so none needs an escape.
std::string names_field(const std::string& field, std::vector<std::string> names) {
  for (std::string& name : names) name.insert(0, 1, '"') += '"';
  return listed(field + " = {", names, "}");
}

std::string function(const std::string& head, const std::string& value) {
  const std::string line = head + " { return " + value + "; }\n";
  if (line.size() <= 100 && value.find('\n') == std::string::npos) return line;
  return head + " {\n  return " + emit::indented(value, 9) + ";\n}\n";
}

Kind kind_of(const Model& written, const Method& method) {
  if (!method.structure) return Kind::none;
  Model simplified = unpack(StoredModel(simplify(written)).view());
  return Analysis(simplified).kind();
}

// The compiler is spared the rows of a model that has no structure for it to find.
std::optional<Model> rolled_ahead(const Model& written, const Method& method) {
  Model rolled = written;
  if (!roll_sums(rolled) || kind_of(written, method) != Kind::none) return std::nullopt;
  return rolled;
}

class Writer {
 public:
  Writer(const minibex::File& file, Style style) : file_(&file), nodes_(file), style_(style) {}

  [[nodiscard]] std::string model(const Method& method, const std::string& space) const {
    std::optional<std::string> objective;
    if (style_ == Style::readable) objective = emit::readable_objective(*file_, nodes_);
    const std::string body = (objective ? *objective : table(method)) + '\n' +
                             method_declaration(method) + '\n' + box() + '\n' + description();
    const bool infinite = body.find("oo") != std::string::npos && has_infinity();
    std::string text = objective ? "" : "#include <kiteopt/expression/table.hpp>\n";
    text += "#include <kiteopt/kiteopt.hpp>\n\nnamespace " + space + " {\n\n";
    text += "using namespace kiteopt;\n\n";
    if (infinite) text += "constexpr double oo = std::numeric_limits<double>::infinity();\n\n";
    return text + body + "\n}  // namespace " + space + '\n';
  }

 private:
  [[nodiscard]] std::string table(const Method& method) const {
    const std::optional<Model> rolled = rolled_ahead(file_->model, method);
    return rolled ? emit::rolled_table(*rolled, file_->model) : emit::node_table(file_->model);
  }

  [[nodiscard]] bool has_infinity() const {
    const Graph& graph = file_->model.graph;
    for (NodeId id = 0; id < graph.size(); ++id) {
      if (graph[id].folded && !is_bounded(graph[id].value)) return true;
    }
    // A column of parameters has no bounds.
    if (file_->model.parameters > 0) return true;
    const auto is_open = [](const Bounds& side) {
      return !is_bounded(side.lower) || !is_bounded(side.upper);
    };
    return std::ranges::any_of(file_->box, is_open) ||
           !std::ranges::all_of(file_->description.defaults, is_bounded);
  }

  [[nodiscard]] std::string enclosure(NodeId id, Interval value) const {
    return style_ == Style::table || id == no_node ? emit::exact_enclosure(value)
                                                   : nodes_.enclosure(id, value);
  }

  [[nodiscard]] std::string box() const {
    std::vector<std::string> sides;
    for (const auto& [lower, upper] : file_->trace.sides) {
      const Bounds& bounds = file_->box[sides.size()];
      sides.push_back(
          listed("{", {enclosure(lower, bounds.lower), enclosure(upper, bounds.upper)}, "}"));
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
    return function("Description description()", listed("{", fields, "}"));
  }

  const minibex::File* file_;
  emit::NodeWriter nodes_;
  Style style_;
};

[[noreturn]] void refuse_size(const char* what, int size, int most) {
  throw std::invalid_argument("kiteopt: " + std::string(what) + ' ' + std::to_string(size) +
                              " operations, and a specialized solver may have " +
                              std::to_string(most) +
                              ". Use 'kiteopt solve', which needs no compiler.");
}

}  // namespace

std::string emit_model(const minibex::File& file, const Method& method, Style style,
                       const std::string& space) {
  return Writer(file, style).model(method, space);
}

std::string emit_solver(const minibex::File& file, const Method& method, Style style) {
  return "// Compile with: kiteopt build THIS_FILE -o SOLVER\n" + emit_model(file, method, style) +
         "\nint main(int argc, char** argv) {\n  return kiteopt::" +
         (file.model.maximize ? "run_maximize" : "run") +
         "<model::objective, model::method>(\n"
         "      model::box(), argc, argv, model::description());\n}\n";
}

void check_compilable(const minibex::File& file, const Method& method, Style style) {
  const Model& model = file.model;
  const std::optional<Model> rolled =
      style == Style::table ? rolled_ahead(model, method) : std::nullopt;
  const int nodes = (rolled ? *rolled : model).graph.size();
  if (nodes > most_compiled_nodes)
    refuse_size("as written, the file has", nodes, most_compiled_nodes);
  if (model.root > most_carried_nodes)
    refuse_size("with its rows, the file has", model.root, most_carried_nodes);
  if (compiles_only_terms(kind_of(model, method), model.variables)) {
    const int simplified = simplify(model).root + 1;
    if (simplified >= most_packed_nodes)
      refuse_size("the objective has", simplified, most_packed_nodes - 1);
    return;
  }
  const Program program = compile(rolled_and_simplified(model), tapes_for(method));
  const int size =
      std::max({program.code.size(), program.constants.size(), program.outputs.size()});
  if (size > most_compiled_instructions) {
    refuse_size("the objective and its derivatives have", size, most_compiled_instructions);
  }
}

}  // namespace kiteopt::detail
