#include "minibex/words.hpp"

#include <algorithm>
#include <utility>

namespace kiteopt::detail::minibex {
namespace {

// Takes the name from NAME=LOW:HIGH.
Mention unknown_of(const io::Source& range) {
  Lexer lexer(range, {});
  const Token name = lexer.take();
  if (name.kind != Token::Kind::name || !lexer.at("=") ||
      range.text.find(':') == std::string::npos) {
    range.fail(name.offset,
               "expected NAME=LOW:HIGH, such as rate=0:10; a formula with spaces needs quotes");
  }
  return {std::string(name.text), range, name.offset};
}

WrittenSide side_of(const Mention& unknown) {
  const std::string& text = unknown.word.text;
  const io::Source ends{"range of " + unknown.name, text.substr(text.find('=') + 1), false};
  WordReader reader(ends);
  const std::vector<NodeId> nodes = reader.expressions(ends, 2, ":");
  Scalars& scalars = reader.scalars();
  scalars.offset = 0;
  if (scalars.enclose(nodes[0], "a bound").lower() > scalars.enclose(nodes[1], "a bound").upper())
    scalars.fail("the range is empty, as LOW is above HIGH");
  return scalars.as_written(scalars.domain(scalars.interval(nodes[0], nodes[1])));
}

// Each name in the word needs a range, but for the `connectives`, and each range its name there.
void match_ranges(const io::Source& word, const std::vector<Mention>& unknowns,
                  const std::vector<std::string>& names,
                  const std::vector<std::string>& connectives = {}) {
  std::vector<std::string> used;
  for (const Mention& use : names_in(word, names)) {
    used.push_back(use.name);
    if (has_name(names, use.name) || spells_a_constant(use.name) || has_name(connectives, use.name))
      continue;
    use.fail(io::quote(use.name) + " needs a range, such as " + use.name + "=0:1 or " + use.name +
             "=-oo:oo" + io::suggestion(use.name, names));
  }
  for (const Mention& unknown : unknowns) {
    if (!has_name(used, unknown.name))
      unknown.fail(io::quote(unknown.name) + " has a range, but is not in the " + word.name);
  }
}

}  // namespace

io::Source word_named(const char* name, const std::string& text) {
  io::Source word{name, io::decode(text), false};
  // `a//b` would silently be `a`.
  const std::size_t comment = std::min(word.text.find("//"), word.text.find("/*"));
  if (comment != std::string::npos) word.fail(comment, "a comment is not allowed here");
  return word;
}

bool has_name(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

bool spells_a_constant(const std::string& name) {
  return has_name({"pi", "π", "oo"}, io::lower_case(name));
}

std::vector<Mention> names_in(const io::Source& word, const std::vector<std::string>& unknowns) {
  std::vector<Mention> found;
  std::vector<std::string> seen;
  for (Lexer lexer(word, {}); lexer.peek().kind != Token::Kind::end;) {
    const Token token = lexer.take();
    const std::string name(token.text);
    if (token.kind != Token::Kind::name || has_name(seen, name)) continue;
    if (lexer.at("(") && !has_name(unknowns, name)) {
      const bool folds = has_name({"sum", "prod"}, io::lower_case(name));
      if (folds && lexer.accept("(") && lexer.is_at_counter()) seen.emplace_back(lexer.take().text);
      continue;
    }
    seen.push_back(name);
    found.push_back({name, word, token.offset});
  }
  return found;
}

std::vector<Mention> read_ranges(const std::vector<std::string>& ranges, Problem& problem) {
  std::vector<Mention> unknowns;
  std::vector<WrittenSide> sides;
  std::vector<std::string>& names = problem.description.variables;
  for (const std::string& range : ranges) {
    const Mention& unknown = unknowns.emplace_back(unknown_of(word_named("range", range)));
    if (has_name(names, unknown.name)) unknown.fail(io::quote(unknown.name) + " has two ranges");
    sides.push_back(side_of(unknown));
    names.push_back(unknown.name);
  }
  problem.box = BoxAccess::of(sides);
  return unknowns;
}

File read_formula(const std::string& formula, const std::vector<std::string>& ranges) {
  const io::Source word = word_named("formula", formula);
  File problem;
  const std::vector<Mention> unknowns = read_ranges(ranges, problem);
  const std::vector<std::string>& names = problem.description.variables;
  match_ranges(word, unknowns, names);
  if (unknowns.empty()) word.fail(0, "the formula has no variable");
  WordReader reader(word, problem.box);
  for (const std::string& name : names) reader.add_variable(name);
  const NodeId root = reader.expressions(word, 1, "").front();
  reader.scalars().refuse_infinity(root);
  problem.model = {std::move(reader.graph()), root, static_cast<int>(names.size())};
  problem.warnings.messages = reader.warnings();
  return problem;
}

StatedClaim read_claim(const std::string& claim, const std::vector<std::string>& ranges) {
  const io::Source word = word_named("claim", claim);
  Problem setting;
  const std::vector<Mention> unknowns = read_ranges(ranges, setting);
  const std::vector<std::string>& names = setting.description.variables;
  match_ranges(word, unknowns, names, {"and", "or"});
  WordReader reader(word, setting.box);
  for (const std::string& name : names) reader.add_variable(name);
  const NodeId truth = reader.truth(word);
  return {{{std::move(reader.graph()), no_node, static_cast<int>(names.size())},
           truth,
           {},
           setting.box},
          setting.description,
          reader.warnings()};
}

}  // namespace kiteopt::detail::minibex
