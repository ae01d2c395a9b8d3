#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {

// Up to and including the closing `end`.
std::vector<TermId> Parser::constraints() {
  descend();
  const std::size_t outside = scope_.size();
  std::vector<TermId> list;
  while (!lexer_.accept("end")) {
    if (lexer_.peek().kind == Token::Kind::end) lexer_.fail_expecting("'end'");
    const bool is_loop = lexer_.at("for");
    const std::size_t offset = lexer_.peek().offset;
    list.push_back(is_loop ? loop() : constraint());
    syntax_.terms[list.back()].offset = offset;
    syntax_.terms[list.back()].end = lexer_.previous_end();
    if (!lexer_.accept(";") && !is_loop && !lexer_.at("end")) lexer_.fail_expecting("';'");
  }
  leave_scope(outside);
  --depth_;
  return list;
}

TermId Parser::loop() {
  Term term{Form::loop, lexer_.take().offset};
  const std::size_t outside = scope_.size();
  Symbol counter = head(Symbol::Kind::counter);
  in_constraints_ = false;
  lexer_.expect("=");
  term.operands.push_back(expression());
  lexer_.expect(":");
  term.operands.push_back(expression());
  lexer_.expect(";");
  in_constraints_ = true;
  term.symbol = declare(std::move(counter));
  for (const TermId each : constraints()) term.operands.push_back(each);
  leave_scope(outside);
  return add(std::move(term));
}

TermId Parser::constraint() {
  const Token first = lexer_.peek();
  const SymbolId known = first.kind == Token::Kind::name ? find(first.text) : none;
  const bool assigns = lexer_.is_at_counter();
  if (first.kind == Token::Kind::name && known == none &&
      (assigns || io::lower_case(first.text) == "integer")) {
    Symbol temporary = head(Symbol::Kind::temporary);
    lexer_.expect(assigns ? "=" : "(");
    in_constraints_ = false;
    temporary.definition = expression();
    in_constraints_ = true;
    Term term{assigns ? Form::abbreviation : Form::integer, first.offset, {temporary.definition}};
    if (assigns) {
      term.symbol = declare(std::move(temporary));
    } else {
      lexer_.expect(")");
    }
    return add(std::move(term));
  }
  if (assigns && known != none && syntax_.symbols[known].kind == Symbol::Kind::temporary)
    warnings_->add(
        *source_, first.offset,
        "as in IBEX, this is an equation: " + io::quote(first.text) + " already has a meaning");
  relation_ = none;
  const TermId left = expression();
  if (relation_ == none && !accept_relation(left)) lexer_.fail_expecting("a comparison");
  if (left != left_side_)
    source_->fail(first.offset, "a comparison cannot be a part of an expression");
  return relation_;
}

// Takes a comparison and its right side.
bool Parser::accept_relation(TermId left) {
  const Token symbol = lexer_.peek();
  const std::string_view text = symbol.text;
  if (text != "=" && text != "<=" && text != ">=" && text != "<" && text != ">" && text != "in")
    return false;
  lexer_.take();
  if (text == "<" || text == ">")
    warnings_->add(*source_, symbol.offset,
                   "as in IBEX, " + io::quote(text) + " also allows equality");
  in_constraints_ = false;
  const TermId right = expression();
  in_constraints_ = true;
  Term term{Form::comparison,
            symbol.offset,
            {left, right},
            text == "=" ? Op::if_zero : Op::if_nonpositive};
  // To IBEX, a = [l, u] is a range.
  if (text == "in" || (text == "=" && syntax_.terms[right].form == Form::interval))
    term.form = Form::membership;
  if (text[0] == '>') term.operands = {right, left};
  left_side_ = left;
  relation_ = add(std::move(term));
  return true;
}

// An equation with a misspelt variable on its left would silently be an abbreviation.
void Parser::warn_of_unused_abbreviations() {
  std::vector<bool> used(syntax_.symbols.size());
  for (const Term& term : syntax_.terms) {
    if (term.form == Form::name) used[term.symbol] = true;
  }
  for (const Term& term : syntax_.terms) {
    if (term.form != Form::abbreviation || used[term.symbol]) continue;
    warnings_->add(
        *source_, term.offset,
        io::quote(syntax_.symbols[term.symbol].name) +
            " is a new name, so this is no equation but an abbreviation, and it is never used");
  }
}

}  // namespace kiteopt::detail::minibex
