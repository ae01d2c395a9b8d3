// The grammar of a claim, in which `and` binds more tightly than `or`:
//
//   claim        = conjunction { "or" conjunction }
//   conjunction  = comparisons { "and" comparisons }
//   comparisons  = "(" claim ")" | expression relation expression { relation expression }
#include <utility>

#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {
namespace {

bool is_relation(const Token& token) {
  return token.kind == Token::Kind::symbol && token.text.find_first_of("<>=") == 0;
}

}  // namespace

TermId Parser::claim(const std::vector<SymbolId>& names) {
  make_visible(names);
  const TermId whole = junction(Op::max);
  if (lexer_.peek().kind != Token::Kind::end) lexer_.fail_expecting("an operator, 'and' or 'or'");
  return whole;
}

// "Or" is the greatest of its truths, and "and" the least.
TermId Parser::junction(Op op) {
  Term term{Form::builtin, lexer_.peek().offset, {}, op};
  do {
    term.operands.push_back(op == Op::max ? junction(Op::min) : comparisons());
  } while (lexer_.accept(op == Op::max ? "or" : "and"));
  return term.operands.size() == 1 ? term.operands[0] : add(std::move(term));
}

TermId Parser::comparisons() {
  if (is_at_bracketed_claim()) {
    descend();
    lexer_.take();
    const TermId inner = junction(Op::max);
    lexer_.expect(")");
    --depth_;
    return inner;
  }
  Term all{Form::builtin, lexer_.peek().offset, {}, Op::min};
  TermId left = expression();
  if (!is_relation(lexer_.peek()))
    lexer_.fail_expecting("an operator or a comparison, such as '<='");
  while (is_relation(lexer_.peek())) {
    const Token relation = lexer_.take();
    const std::string_view text = relation.text;
    if (text == "=") lexer_.accept("=");
    const TermId right = expression();
    if (text == "<=" || text == "=")
      all.operands.push_back(add({Form::at_most, relation.offset, {left, right}}));
    if (text == ">=" || text == "=")
      all.operands.push_back(add({Form::at_most, relation.offset, {right, left}}));
    if (text == ">") all.operands.push_back(add({Form::above, relation.offset, {left, right}}));
    if (text == "<") all.operands.push_back(add({Form::above, relation.offset, {right, left}}));
    left = right;
  }
  return all.operands.size() == 1 ? all.operands[0] : add(std::move(all));
}

// No expression has a relation in it, but for the "=" after the counter of a sum or a product.
bool Parser::is_at_bracketed_claim() const {
  if (!lexer_.at("(")) return false;
  Lexer ahead = lexer_;
  int open = 0;
  do {
    const Token token = ahead.take();
    if (is_relation(token)) return true;
    open += static_cast<int>(token.text == "(") - static_cast<int>(token.text == ")");
    const std::string name = io::lower_case(token.text);
    if ((name == "sum" || name == "prod") && ahead.accept("(")) {
      ++open;
      if (!ahead.is_at_counter()) continue;
      ahead.take();
      ahead.take();
    }
  } while (open > 0 && ahead.peek().kind != Token::Kind::end);
  return false;
}

}  // namespace kiteopt::detail::minibex
