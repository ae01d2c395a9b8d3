// Formulas and ranges as words of the command line.
//
// Each word is parsed by itself, as expressions only, so none can declare anything.
#pragma once

#include <string>
#include <vector>

#include "minibex/evaluator.hpp"
#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {

// Where a name stands in a word.
struct Mention {
  std::string name;
  io::Source word;
  std::size_t offset = 0;

  [[noreturn]] void fail(std::string_view message) const { word.fail(offset, message); }
};

io::Source word_named(const char* name, const std::string& text);

bool has_name(const std::vector<std::string>& names, const std::string& name);

// Such as `pi`. A user's own name comes first. `inf` is not among them: it is infinite in a range,
// and in a formula it is a name like any other.
bool spells_a_constant(const std::string& name);

// The names in a word that are no function, and no counter of a sum or a product.
std::vector<Mention> names_in(const io::Source& word, const std::vector<std::string>& unknowns);

// Evaluates words into one graph.
class WordReader {
 public:
  // The box has the ranges of the first variables.
  explicit WordReader(const io::Source& first, const Box& box = {}) : scalars_(first, {}, file_) {
    file_.box = box;
  }

  void add_variable(const std::string& name) {
    add_name(name, graph().variable(graph().variables()));
  }

  void add_name(const std::string& name, NodeId meaning) {
    const auto id = static_cast<SymbolId>(file_.syntax.symbols.size());
    file_.syntax.symbols.push_back({Symbol::Kind::variable, name});
    file_.syntax.globals.push_back(id);
    evaluator_.follow_syntax();
    evaluator_.bind(id, matrices_.of(meaning));
  }

  // The word must outlive this.
  std::vector<NodeId> expressions(const io::Source& word, int count, std::string_view separator) {
    Parser parser(word, {}, file_.syntax, file_.warnings);
    const std::vector<TermId> terms = parser.expressions(count, separator, file_.syntax.globals);
    scalars_.turn_to(word);
    evaluator_.follow_syntax();
    std::vector<NodeId> nodes;
    nodes.reserve(terms.size());
    for (const TermId term : terms) nodes.push_back(evaluator_.scalar(term));
    return nodes;
  }

  NodeId truth(const io::Source& claim) {
    const TermId term = Parser(claim, {}, file_.syntax, file_.warnings).claim(file_.syntax.globals);
    scalars_.turn_to(claim);
    evaluator_.follow_syntax();
    return evaluator_.scalar(term);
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

// Reads each NAME=LOW:HIGH into the problem's box and description, and returns the names.
std::vector<Mention> read_ranges(const std::vector<std::string>& ranges, Problem& problem);

// The problem of `kiteopt solve -e`. Throws std::invalid_argument, with the place in a word.
File read_formula(const std::string& formula, const std::vector<std::string>& ranges);

// The same for `kiteopt prove`.
StatedClaim read_claim(const std::string& claim, const std::vector<std::string>& ranges);

}  // namespace kiteopt::detail::minibex
