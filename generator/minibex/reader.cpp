#include "minibex/reader.hpp"

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "builder/builder.hpp"
#include "minibex/constraints.hpp"
#include "minibex/evaluator.hpp"
#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {
namespace {

// The form that Description takes: "y", "y[3]" or "m[2][2]".
std::string declared_name(const Symbol& symbol, const Matrix& value) {
  const auto dimension = [](int size) { return '[' + std::to_string(size) + ']'; };
  if (value.size() == 1 && symbol.dimensions.empty()) return symbol.name;
  if (value.is_vector()) return symbol.name + dimension(value.size());
  return symbol.name + dimension(value.rows) + dimension(value.columns);
}

class Reader {
 public:
  Reader(const io::Source& source, const SizeLimits& limits, File& file)
      : file_(&file),
        scalars_(source, limits, file),
        matrices_(scalars_),
        evaluator_(scalars_, matrices_, file) {}

  void declarations() {
    evaluator_.follow_syntax();
    for (const SymbolId id : file_->syntax.globals) {
      if (file_->syntax.symbols[id].kind != Symbol::Kind::function) declare(id);
    }
    if (sides_.size() >= checked_length) check_limits(sides_.size() * sizeof(Bounds));
    file_->box = sides_.size() <= most_exact_sides
                     ? BoxAccess::of(written_sides_)
                     : Box(std::vector<Bounds>(sides_.begin(), sides_.end()));
    sides_.clear();
  }

  void objective(const io::Source& source) {
    evaluator_.follow_syntax();
    const TermId written = file_->syntax.objective;
    const NodeId root = written == none ? scalars_.exact(0) : evaluator_.scalar(written);
    scalars_.refuse_infinity(root);
    file_->trace.unused = assemble(file_->model, root, constraints(source));
  }

  Array<Condition> constraints(const io::Source& source) {
    evaluator_.follow_syntax();
    return ConstraintReader(source, *file_, scalars_, matrices_, evaluator_).read();
  }

  NodeId truth(const io::Source& claim) {
    const TermId term =
        Parser(claim, {}, file_->syntax, file_->warnings).claim(file_->syntax.globals);
    scalars_.turn_to(claim);
    evaluator_.follow_syntax();
    return evaluator_.scalar(term);
  }

 private:
  void declare(SymbolId id) {
    const Symbol& symbol = file_->syntax.symbols[id];
    const bool variable = symbol.kind == Symbol::Kind::variable;
    const Matrix shape = evaluator_.shape(symbol);
    scalars_.offset = symbol.offset;
    Matrix given = symbol.definition != none ? evaluator_.value(symbol.definition) : whole_line();
    if (variable || !symbol.dimensions.empty()) given = matrices_.fit(given, shape, true);
    Table& table = file_->trace.symbols[id];
    table = {given.rows, given.columns, {}};
    const bool spread = given.size() > 1 && given.row_step == 0 && given.column_step == 0;
    const Matrix value = matrices_.make(given.rows, given.columns, [&](int i, int j) {
      return table.cells.emplace_back(entry(symbol, matrices_.at(given, i, j), spread));
    });
    evaluator_.bind(id, value);
    if (symbol.kind == Symbol::Kind::constant) return;
    Description& description = file_->description;
    (variable ? description.variables : description.parameters)
        .push_back(declared_name(symbol, value));
  }

  Matrix whole_line() {
    const NodeId above = scalars_.infinite();
    return matrices_.of(scalars_.interval(scalars_.negate(above), above));
  }

  NodeId entry(const Symbol& symbol, NodeId given, bool spread) {
    Graph& graph = scalars_.graph();
    if (symbol.kind == Symbol::Kind::constant) {
      // After `c[2] in [0,1]` the entries are two unknown numbers, not one.
      if (!spread || is_infinity(graph[given])) return given;
      return scalars_.another(given);
    }
    if (symbol.kind == Symbol::Kind::parameter) {
      matrices_.check_size(graph.parameters() + 1, 1);
      scalars_.refuse_infinity(given);
      file_->description.defaults.push_back(scalars_.enclose(given, "a parameter's value"));
      file_->trace.defaults.push_back(given);
      return graph.parameter(graph.parameters());
    }
    matrices_.check_size(graph.variables() + 1, 1);
    const Domain domain = scalars_.domain(given);
    file_->trace.sides.emplace_back(domain.lower, domain.upper);
    sides_.push_back(domain.bounds);
    if (sides_.size() <= most_exact_sides) written_sides_.push_back(scalars_.as_written(domain));
    return graph.variable(graph.variables());
  }

  File* file_;
  Scalars scalars_;
  Matrices matrices_;
  Evaluator evaluator_;
  std::deque<Bounds> sides_;
  std::vector<WrittenSide> written_sides_;
};

}  // namespace

void read_file(const io::Source& source, File& file, const std::function<void()>& when_declared,
               const SizeLimits& limits) {
  Parser parser(source, limits, file.syntax, file.warnings);
  Reader reader(source, limits, file);
  parser.declarations();
  file.model.maximize = parser.is_at_maximize();
  reader.declarations();
  when_declared();
  parser.objective();
  reader.objective(source);
}

File read_file(const io::Source& source, const SizeLimits& limits) {
  File file;
  read_file(source, file, [] {}, limits);
  return file;
}

StatedClaim read_claim(const io::Source& setting, const io::Source& claim) {
  File file;
  Parser parser(setting, {}, file.syntax, file.warnings);
  parser.allows_variables_alone = true;
  Reader reader(setting, {}, file);
  parser.declarations();
  reader.declarations();
  parser.objective();
  Array<Condition> conditions = reader.constraints(setting);
  const NodeId truth = reader.truth(claim);
  file.model.variables = file.model.graph.variables();
  file.model.parameters = file.model.graph.parameters();
  return {{std::move(file.model), truth, std::move(conditions), std::move(file.box)},
          std::move(file.description),
          std::move(file.warnings.messages)};
}

}  // namespace kiteopt::detail::minibex
