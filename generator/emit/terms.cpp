// A term is written as it stands where C++ has the same operation. Else it is written from the node
// that it gave; and if it gave several, as in a sum, the term around it is.
#include "emit/terms.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "emit/names.hpp"
#include "kiteopt/graph/conditions.hpp"

namespace kiteopt::detail::emit {
namespace {

using namespace minibex;
using Kind = Text::Kind;
using Written = std::optional<Text>;

// An expression template holds its operands by value, so it repeats what the graph shares, and the
// compiler's work grows with the square of a chain's length.
constexpr double most_unshared = 200'000;
constexpr std::size_t longest_chain = 300;
constexpr int deepest_brackets = 100;

Kind kind_of(const Table& table) {
  if (table.rows == 1 && table.columns == 1) return Kind::expression;
  return table.rows == 1 || table.columns == 1 ? Kind::vector : Kind::matrix;
}

void collect_words(std::string_view code, std::unordered_set<std::string>& words) {
  std::string word;
  for (const char c : code) {
    if (io::is_letter(c) || io::is_digit(c) || c == '_') {
      word += c;
    } else if (!word.empty()) {
      words.insert(std::exchange(word, {}));
    }
  }
}

int bracket_depth(std::string_view code) {
  int depth = 0;
  int deepest = 0;
  for (const char c : code) {
    if (c == '(' || c == ')') deepest = std::max(deepest, depth += c == '(' ? 1 : -1);
  }
  return deepest;
}

class TermWriter {
 public:
  TermWriter(const File& file, const NodeWriter& nodes)
      : file_(&file), nodes_(&nodes), names_(cpp_names(file.syntax)), uses_(names_.size()) {}

  std::optional<std::string> objective() {
    std::vector<std::pair<SymbolId, std::string>> declarations;
    declarations.reserve(file_->syntax.globals.size());
    for (const SymbolId id : file_->syntax.globals) declarations.emplace_back(id, declare(id));
    Written root = file_->syntax.objective == none ? integer(0) : write(file_->syntax.objective);
    if (!root) return std::nullopt;
    std::string code;
    for (const NodeId leaf : file_->trace.unused) {
      const Text nothing = chained(integer(0), {{Op::multiply, cell(leaf)}}, false);
      root = chained(*root, {{Op::add, nothing}}, false);
      code = "// The objective has to mention its last variable and its last parameter.\n";
    }
    root = with_constraints(lifted(*root));
    if (!root) return std::nullopt;
    code += after("constexpr auto objective =", lifted(*root).code) + ";\n";
    std::unordered_set<std::string> words;
    collect_words(code, words);
    std::vector<const std::string*> needed;
    for (auto entry = declarations.rbegin(); entry != declarations.rend(); ++entry) {
      if (entry->second.empty() || !words.contains(names_[entry->first])) continue;
      collect_words(entry->second, words);
      needed.push_back(&entry->second);
    }
    std::string head;
    for (auto entry = needed.rbegin(); entry != needed.rend(); ++entry) head += **entry;
    if (!head.empty() && !head.ends_with("\n\n")) head += '\n';
    code = head + code;
    return bracket_depth(code) <= deepest_brackets ? std::optional(code) : std::nullopt;
  }

 private:
  const Symbol& symbol(SymbolId id) const { return file_->syntax.symbols[id]; }
  const minibex::Term& term(TermId id) const { return file_->syntax.terms[id]; }
  const Node& node(NodeId id) const { return file_->model.graph[id]; }
  Text cell(NodeId leaf) const { return nodes_->expression(leaf).value_or(Text{}); }

  // Constraints are written from their nodes.
  Written with_constraints(const Text& objective) const {
    const Constrained parts = take_apart(file_->model.graph, file_->model.root);
    if (parts.conditions.empty()) return objective;
    if (std::cmp_greater(parts.conditions.size(), longest_chain)) return std::nullopt;
    std::string code = "subject_to(" + indented('\n' + objective.code, 4);
    for (const auto [kind, id] : parts.conditions) {
      const Written text =
          kind == Op::if_integer ? nodes_->expression(id) : comparison(kind, node(id));
      if (!text) return std::nullopt;
      code += ',' + indented('\n' + (kind == Op::if_integer ? "integer(" + lifted(*text).code + ')'
                                                            : text->code),
                             4);
    }
    return Text{code + ')'};
  }

  Written comparison(Op kind, const Node& difference) const {
    const bool turned = kind == Op::if_nonpositive && !node(difference.a).varies;
    const Written left = nodes_->expression(turned ? difference.b : difference.a);
    const Written right = nodes_->expression(turned ? difference.a : difference.b);
    if (!left || !right) return std::nullopt;
    return Text{lifted(*left).code + (kind == Op::if_zero ? " == " : (turned ? " >= " : " <= ")) +
                right->code};
  }

  // Returns the declaration, if one is needed and possible.
  std::string declare(SymbolId id) {
    if (symbol(id).kind == Symbol::Kind::function) return function(id);
    const Table& table = file_->trace.symbols[id];
    if (table.cells.size() > 1) return array(id, table);
    const bool as_written =
        symbol(id).kind == Symbol::Kind::constant && symbol(id).dimensions.empty();
    const Written value =
        as_written ? write(symbol(id).definition) : nodes_->expression(table.cells[0]);
    if (!value) return "";
    uses_[id] = Text{names_[id], value->kind};
    const char* const type = value->kind == Kind::integer ? "constexpr int " : "constexpr auto ";
    return after(type + names_[id] + " =", value->code) + ";\n";
  }

  std::string array(SymbolId id, const Table& table) {
    const Kind kind = kind_of(table);
    const bool constant = symbol(id).kind == Symbol::Kind::constant;
    const std::string own = symbol(id).kind == Symbol::Kind::variable ? "x" : "p";
    if (!constant && kind == Kind::vector && symbol(id).name == own &&
        node(table.cells[0]).number == 0) {
      uses_[id] = Text{own, kind};
      return "";
    }
    const std::size_t width = kind == Kind::vector ? table.cells.size() : table.columns;
    std::vector<std::string> row;
    std::string rows;
    for (const NodeId entry : table.cells) {
      // The entries need one type.
      if (node(entry).a != no_node || cell(entry).kind == Kind::interval) return "";
      row.push_back(cell(entry).code);
      if (row.size() < width || kind == Kind::vector) continue;
      rows +=
          indented('\n' + listed(constant ? "{" : "std::array{", std::exchange(row, {}), "},"), 4);
    }
    uses_[id] = Text{names_[id], kind};
    std::string type = "std::array<Constant, " + std::to_string(width) + '>';
    if (kind == Kind::matrix) type = "std::array<" + type + ", " + std::to_string(table.rows) + '>';
    const std::string head = "constexpr " + (constant ? type : "std::array") + ' ' + names_[id];
    if (kind == Kind::vector) return listed(head + '{', row, "};\n");
    return head + (constant ? "{{" + rows + "\n}};\n" : '{' + rows + "\n};\n");
  }

  std::string function(SymbolId id) {
    std::vector<std::string> arguments;
    for (const SymbolId argument : symbol(id).arguments) {
      uses_[argument] = Text{names_[argument], kind_of(file_->trace.symbols[argument])};
      arguments.push_back("const auto& " + names_[argument]);
    }
    in_function_ = true;
    std::string body;
    for (const SymbolId temporary : symbol(id).temporaries) {
      const Written value = write(symbol(temporary).definition);
      if (!value) continue;
      uses_[temporary] = Text{names_[temporary], lifted(*value).kind};
      body += '\n' + after("const auto " + names_[temporary] + " =", lifted(*value).code) + ';';
    }
    const Written result = write(symbol(id).definition);
    in_function_ = false;
    if (!result || result->is_array()) return "";
    uses_[id] = Text{names_[id]};
    body += "\nreturn " + indented(lifted(*result).code, 7) + ';';
    return listed("constexpr auto " + names_[id] + " = [](", arguments, ") {") + indented(body, 2) +
           "\n};\n\n";
  }

  Written write(TermId id) {
    const Outcome& outcome = file_->trace.terms[id];
    if (!outcome.seen) return std::nullopt;
    const bool may_be_array = term(id).form == Form::name || term(id).form == Form::index;
    if (outcome.literal || (may_be_array && outcome.exact == no_node)) {
      if (Written text = as_it_stands(id)) return text;
    }
    if (outcome.node == no_node) return std::nullopt;
    // The node has a function's arguments filled in, which would leave the function misleading.
    if (in_function_ && node(outcome.node).varies) return std::nullopt;
    return nodes_->expression(outcome.exact != no_node ? outcome.exact : outcome.node);
  }

  Written as_it_stands(TermId id) {
    const minibex::Term& whole = term(id);
    if (whole.form == Form::name) return uses_[whole.symbol];
    if (whole.form == Form::fold) return fold(whole);
    const bool composite = whole.form == Form::chain || whole.form == Form::builtin ||
                           whole.form == Form::call || whole.form == Form::index;
    if (!composite || whole.operands.size() > longest_chain) return std::nullopt;
    std::vector<Text> operands;
    for (const TermId operand : whole.operands) {
      Written text = write(operand);
      if (!text) return std::nullopt;
      operands.push_back(std::move(*text));
    }
    if (whole.form == Form::index) return index(operands, whole.from_one);
    if (whole.form == Form::call) return call(whole.symbol, operands);
    if (whole.form == Form::chain) return chain(whole, operands);
    return whole.op == Op::negate ? negated(operands[0]) : called(whole.op, operands);
  }

  Text chain(const minibex::Term& whole, const std::vector<Text>& operands) const {
    Links links;
    bool integers = whole.integer && operands[0].kind == Kind::integer;
    for (std::size_t k = 1; k < operands.size(); ++k) {
      links.emplace_back(term(whole.operands[k]).link, operands[k]);
      integers = integers && operands[k].kind == Kind::integer;
    }
    return chained(operands[0], links, integers);
  }

  static Written index(const std::vector<Text>& operands, bool from_one) {
    Text text = operands[0];
    for (std::size_t k = 1; k < operands.size(); ++k) {
      if (!text.is_array() || operands[k].kind != Kind::integer) return std::nullopt;
      text.code += '[' + shifted(operands[k], from_one ? -1 : 0).code + ']';
      text.kind = text.kind == Kind::matrix ? Kind::vector : Kind::expression;
    }
    return text;
  }

  Written call(SymbolId function, const std::vector<Text>& operands) const {
    if (!uses_[function]) return std::nullopt;
    std::vector<std::string> codes;
    codes.reserve(operands.size());
    for (const Text& operand : operands) codes.push_back(lifted(operand).code);
    return Text{listed(names_[function] + '(', codes, ")")};
  }

  Written fold(const minibex::Term& whole) {
    const std::string& counter = names_[whole.symbol];
    uses_[whole.symbol] = Text{counter, Kind::integer};
    const Written first = write(whole.operands[0]);
    const Written last = write(whole.operands[1]);
    const bool inner = std::exchange(in_sum_, true);
    const Written body = write(whole.operands[2]);
    in_sum_ = inner;
    if (!first || !last || !body || first->kind != Kind::integer || last->kind != Kind::integer) {
      return std::nullopt;
    }
    std::unordered_set<std::string> words;
    collect_words(body->code + ';', words);
    const std::string head = (whole.op == Op::add ? "sum(" : "product(") + first->code + ", " +
                             shifted(*last, 1).code +
                             (inner || in_function_ ? ", [=](int" : ", [](int") +
                             (words.contains(counter) ? ' ' + counter : "") + ") {";
    const std::string line = head + " return " + body->code + "; })";
    if (line.size() < 80 && line.find('\n') == std::string::npos) return Text{line};
    return Text{head + "\n  return " + indented(body->code, 9) + ";\n})"};
  }

  const File* file_;
  const NodeWriter* nodes_;
  std::vector<std::string> names_;
  // How to refer to each symbol, if it could be declared.
  std::vector<Written> uses_;
  bool in_function_ = false;
  bool in_sum_ = false;
};

}  // namespace

std::optional<std::string> readable_objective(const File& file, const NodeWriter& nodes) {
  // A .nl file has no syntax to follow.
  if (file.syntax.terms.empty() || nodes.unshared_size(file.model.root) > most_unshared)
    return std::nullopt;
  return TermWriter(file, nodes).objective();
}

}  // namespace kiteopt::detail::emit
