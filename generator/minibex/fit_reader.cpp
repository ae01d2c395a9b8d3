#include "minibex/fit_reader.hpp"

#include <algorithm>
#include <utility>

#include "minibex/evaluator.hpp"
#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {
namespace {

Source word_named(const char* name, const std::string& text) {
  Source word{name, decode(text), false};
  // `a//b` would silently be `a`.
  const std::size_t comment = std::min(word.text.find("//"), word.text.find("/*"));
  if (comment != std::string::npos) word.fail(comment, "a comment is not allowed here");
  return word;
}

std::vector<std::string> names_of(const std::vector<Mention>& mentions) {
  std::vector<std::string> names(mentions.size());
  std::ranges::transform(mentions, names.begin(), &Mention::name);
  return names;
}

bool has_name(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

// The names in a word that are no function, and no counter of a sum.
std::vector<Mention> names_in(const Source& word, const std::vector<std::string>& unknowns) {
  std::vector<Mention> found;
  std::vector<std::string> seen;
  for (Lexer lexer(word, {}); lexer.peek().kind != Token::Kind::end;) {
    const Token token = lexer.take();
    const std::string name(token.text);
    if (token.kind != Token::Kind::name || has_name(seen, name)) continue;
    if (lexer.at("(") && !has_name(unknowns, name)) {
      if (lower_case(name) == "sum" && lexer.accept("(")) seen.emplace_back(lexer.take().text);
      continue;
    }
    seen.push_back(name);
    found.push_back({name, word, token.offset});
  }
  return found;
}

// Evaluates words into one graph.
class WordReader {
 public:
  explicit WordReader(const Source& first) : scalars_(first, {}, file_) {}

  void add_variable(const std::string& name) {
    const auto id = static_cast<SymbolId>(file_.syntax.symbols.size());
    file_.syntax.symbols.push_back({Symbol::Kind::variable, name});
    file_.syntax.globals.push_back(id);
    evaluator_.follow_syntax();
    evaluator_.bind(id, matrices_.of(graph().variable(graph().variables())));
  }

  // The word must outlive this.
  std::vector<NodeId> expressions(const Source& word, int count, std::string_view separator) {
    Parser parser(word, {}, file_.syntax, file_.warnings);
    const std::vector<TermId> terms = parser.expressions(count, separator, file_.syntax.globals);
    scalars_.turn_to(word);
    evaluator_.follow_syntax();
    std::vector<NodeId> nodes;
    nodes.reserve(terms.size());
    for (const TermId term : terms) nodes.push_back(evaluator_.scalar(term));
    return nodes;
  }

  Scalars& scalars() { return scalars_; }
  Graph& graph() { return file_.model.graph; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return file_.warnings.messages; }

 private:
  File file_;
  Scalars scalars_;
  Matrices matrices_{scalars_};
  Evaluator evaluator_{scalars_, matrices_, file_};
};

// Takes the name from NAME=LOW:HIGH.
Mention unknown_of(const Source& range) {
  Lexer lexer(range, {});
  const Token name = lexer.take();
  if (name.kind != Token::Kind::name || !lexer.at("=") ||
      range.text.find(':') == std::string::npos) {
    range.fail(name.offset,
               "expected NAME=LOW:HIGH, such as rate=0:10; a formula with spaces needs quotes");
  }
  return {std::string(name.text), range, name.offset};
}

Bounds bounds_of(const Mention& unknown) {
  const std::string& text = unknown.word.text;
  const Source ends{"range of " + unknown.name, text.substr(text.find('=') + 1), false};
  WordReader reader(ends);
  const std::vector<NodeId> nodes = reader.expressions(ends, 2, ":");
  Scalars& scalars = reader.scalars();
  scalars.offset = 0;
  if (scalars.enclose(nodes[0], "a bound").lower() > scalars.enclose(nodes[1], "a bound").upper())
    scalars.fail("the range is empty, as LOW is above HIGH");
  return scalars.domain(scalars.interval(nodes[0], nodes[1])).bounds;
}

void read_ranges(const std::vector<std::string>& ranges, Fit& fit) {
  std::vector<Bounds> sides;
  for (const std::string& range : ranges) {
    const Mention unknown = unknown_of(word_named("range", range));
    if (has_name(names_of(fit.unknowns), unknown.name))
      unknown.fail(quote(unknown.name) + " has two ranges");
    sides.push_back(bounds_of(unknown));
    fit.unknowns.push_back(unknown);
  }
  fit.problem.box = std::move(sides);
  fit.problem.description.variables = names_of(fit.unknowns);
}

// Every name without a range is a column or a constant.
void find_columns(const std::vector<Source>& words, const std::vector<std::string>& headings,
                  Fit& fit) {
  const std::vector<std::string>& unknowns = fit.problem.description.variables;
  std::vector<std::string>& columns = fit.problem.description.columns;
  std::vector<std::string> used;
  for (const Source& word : words) {
    for (const Mention& mention : names_in(word, unknowns)) {
      const std::string& name = mention.name;
      used.push_back(name);
      if (has_name(unknowns, name) || has_name(columns, name)) continue;
      if (has_name({"pi", "oo"}, lower_case(name)) && !has_name(headings, name)) {
        fit.constants.push_back(name);
      } else {
        fit.columns.push_back(mention);
        columns.push_back(name);
      }
    }
  }
  for (const Mention& unknown : fit.unknowns) {
    if (has_name(used, unknown.name)) continue;
    unknown.fail(quote(unknown.name) + " has a range, but is not in the formula" +
                 suggestion(unknown.name, columns));
  }
  if (columns.empty())
    words.front().fail(0, "the formula uses no column of the data; a column takes no range");
}

void read_residual(const std::vector<Source>& words, Fit& fit) {
  WordReader reader(words.front());
  for (const Mention& unknown : fit.unknowns) reader.add_variable(unknown.name);
  for (const Mention& column : fit.columns) reader.add_variable(column.name);
  const std::vector<NodeId> sides = reader.expressions(words.front(), 2, "~");
  fit.observed = sides[0];
  fit.predicted = sides[1];
  NodeId root = reader.scalars().apply(Op::subtract, fit.observed, fit.predicted);
  if (words.size() > 1) {
    fit.sigma = reader.expressions(words.back(), 1, "").front();
    root = reader.scalars().apply(Op::divide, root, fit.sigma);
  }
  const int variables = reader.graph().variables();
  fit.residual = StoredModel({std::move(reader.graph()), root, variables});
  fit.problem.warnings.messages = reader.warnings();
}

// The variables after the unknowns become the cells of a row.
Model sum_of_squares(const PackedModel& residual, int unknowns) {
  Model model{.graph = {}, .variables = unknowns, .data_columns = residual.variables - unknowns};
  Graph& graph = model.graph;
  const int rows = graph.open_rows();
  std::vector<NodeId> made;
  const auto image = [&made](NodeId id) { return id == no_node ? id : made[id]; };
  for (NodeId id = 0; id < residual.size; ++id) {
    const PackedNode& node = residual.nodes[id];
    const auto index = static_cast<int>(node.number);
    if (node.op == Op::constant) {
      made.push_back(graph.constant({node.lower, node.upper}, node.number));
    } else if (node.op != Op::variable) {
      made.push_back(graph.apply(node.op, image(node.a), image(node.b), image(node.c)));
    } else {
      made.push_back(index < unknowns ? graph.variable(index)
                                      : graph.data_cell(index - unknowns, rows));
    }
  }
  model.root = graph.close_rows(graph.apply(Op::sqr, made.back()), rows);
  return model;
}

}  // namespace

Fit read_fit(const FitWords& words, const std::vector<std::string>& headings) {
  std::vector<Source> texts{word_named("formula", words.formula)};
  if (texts.front().text.find('~') == std::string::npos) {
    texts.front().fail(0,
                       "expected '~' between what is measured and its model, as in "
                       "'y ~ a*x + b'; the formula needs quotes");
  }
  Fit fit;
  fit.text = printable(texts.front().text);
  if (!words.sigma.empty()) {
    texts.push_back(word_named("--sigma", words.sigma));
    fit.text += ", with sigma " + printable(texts.back().text);
  }
  read_ranges(words.ranges, fit);
  find_columns(texts, headings, fit);
  read_residual(texts, fit);
  fit.problem.model = sum_of_squares(fit.residual.view(), static_cast<int>(fit.unknowns.size()));
  fit.problem.trace.sides.assign(fit.unknowns.size(), {no_node, no_node});
  return fit;
}

}  // namespace kiteopt::detail::minibex
