#include <string>
#include <utility>

#include "kiteopt/interval/limit_check.hpp"
#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {

using Kind = Symbol::Kind;

void Parser::declarations() {
  if (lexer_.accept("constants")) constants();
  functions();
  lexer_.expect("variables");
  variables();
  functions();
}

void Parser::objective() {
  if (lexer_.accept("minimize") || lexer_.accept("maximize")) {
    syntax_.objective = expression();
    const bool closed = lexer_.accept(";") || lexer_.at("constraints") || lexer_.at("end");
    if (!closed && lexer_.peek().kind != Token::Kind::end) {
      lexer_.fail_expecting("an operator or ';'");
    }
  }
  if (lexer_.accept("constraints")) {
    lexer_.accept(";");
    in_constraints_ = true;
    syntax_.constraints = constraints();
    warn_of_unused_abbreviations();
  }
  if (syntax_.objective == none && syntax_.constraints.empty() && !allows_variables_alone)
    lexer_.fail_expecting("'minimize'");
  if (lexer_.accept("end")) lexer_.accept(";");
  if (lexer_.peek().kind != Token::Kind::end) lexer_.fail_expecting("the end of the file");
}

void Parser::make_visible(const std::vector<SymbolId>& names) {
  for (const SymbolId id : names) {
    visible_[syntax_.symbols[id].name] = id;
    scope_.emplace_back(id, none);
  }
}

std::vector<TermId> Parser::expressions(int count, std::string_view separator,
                                        const std::vector<SymbolId>& names) {
  make_visible(names);
  std::vector<TermId> terms{expression()};
  while (std::ssize(terms) < count) {
    if (!lexer_.accept(separator)) lexer_.fail_expecting("an operator or " + io::quote(separator));
    terms.push_back(expression());
  }
  if (lexer_.peek().kind != Token::Kind::end) lexer_.fail_expecting("an operator");
  return terms;
}

// A name and its dimensions.
Symbol Parser::head(Kind kind) {
  if (lexer_.peek().kind != Token::Kind::name) lexer_.fail_expecting("a name");
  const Token name = lexer_.take();
  Symbol symbol{kind, std::string(name.text), name.offset};
  // A misspelt keyword reads as a declaration, until what follows it makes no sense.
  const bool section = kind == Kind::constant || kind == Kind::variable;
  if (section && !lexer_.at("in") && !lexer_.at("=") && !lexer_.at("[") && !lexer_.at(";") &&
      !lexer_.at(",")) {
    const std::string hint = name.text.size() > 3 ? io::suggestion(name.text, keywords()) : "";
    if (!hint.empty()) source_->fail(name.offset, "unknown keyword " + io::quote(name.text) + hint);
  }
  const bool shaped = section || kind == Kind::parameter || kind == Kind::argument;
  while (shaped && symbol.dimensions.size() < 2 && lexer_.accept("[")) {
    symbol.dimensions.push_back(expression());
    lexer_.expect("]");
  }
  return symbol;
}

void Parser::end_declaration() {
  const bool next_section = lexer_.peek().kind == Token::Kind::keyword && !lexer_.at("in");
  if (!next_section) lexer_.expect(";");
}

void Parser::constants() {
  while (lexer_.peek().kind == Token::Kind::name || lexer_.at("*")) {
    Symbol symbol = head(lexer_.accept("*") ? Kind::parameter : Kind::constant);
    if (!lexer_.accept("=") && !lexer_.accept("in")) lexer_.fail_expecting("'=' or 'in'");
    symbol.definition = expression();
    syntax_.globals.push_back(declare(std::move(symbol)));
    end_declaration();
  }
}

void Parser::variables() {
  // The first of the names without bounds that commas join to the current one.
  SymbolId bare = none;
  bool more = true;
  while (more) {
    Symbol symbol = head(Kind::variable);
    const bool bounded = lexer_.accept("in");
    if (bounded) symbol.definition = expression();
    if (bounded && bare != none) {
      warnings_->add(*source_, syntax_.symbols[bare].offset,
                     io::quote(syntax_.symbols[bare].name) +
                         " has no bounds: as in IBEX, those that " + "follow belong to " +
                         io::quote(symbol.name) + " alone");
    }
    const SymbolId id = declare(std::move(symbol));
    syntax_.globals.push_back(id);
    const bool comma = lexer_.accept(",");
    if (!comma) end_declaration();
    if (bare == none) bare = id;
    if (bounded || !comma) bare = none;
    more = comma || lexer_.peek().kind == Token::Kind::name;
  }
}

void Parser::functions() {
  while (lexer_.accept("function")) {
    Symbol function = head(Kind::function);
    const std::size_t outside = scope_.size();
    in_function_ = true;
    lexer_.expect("(");
    do {
      function.arguments.push_back(declare(head(Kind::argument)));
    } while (lexer_.accept(","));
    lexer_.expect(")");
    while (!lexer_.accept("return")) {
      if (lexer_.peek().kind != Token::Kind::name) lexer_.fail_expecting("'return'");
      Symbol temporary = head(Kind::temporary);
      if (!lexer_.accept("=")) {
        source_->fail(temporary.offset, "expected an assignment or 'return'" +
                                            io::suggestion(temporary.name, keywords()));
      }
      temporary.definition = expression();
      function.temporaries.push_back(declare(std::move(temporary)));
      lexer_.expect(";");
    }
    function.definition = expression();
    lexer_.accept(";");
    lexer_.expect("end");
    in_function_ = false;
    leave_scope(outside);
    syntax_.globals.push_back(declare(std::move(function)));
  }
}

SymbolId Parser::declare(Symbol symbol) {
  const SymbolId hidden = find(symbol.name);
  if (hidden != none) {
    const Kind old = syntax_.symbols[hidden].kind;
    const bool global = symbol.kind <= Kind::function;
    if (global || (symbol.kind == Kind::argument && old == Kind::argument)) {
      source_->fail(symbol.offset, io::quote(symbol.name) + " is declared twice");
    }
    if (old == Kind::constant || old == Kind::parameter) {
      warnings_->add(*source_, symbol.offset, io::quote(symbol.name) + " hides a constant");
    }
  }
  const auto id = static_cast<SymbolId>(syntax_.symbols.size());
  check_limits_at(id);
  symbol.shadows = hidden != none;
  visible_[symbol.name] = id;
  scope_.emplace_back(id, hidden);
  syntax_.symbols.push_back(std::move(symbol));
  return id;
}

SymbolId Parser::find(std::string_view name) const {
  const auto found = visible_.find(std::string(name));
  return found == visible_.end() ? none : found->second;
}

void Parser::leave_scope(std::size_t count) {
  for (; scope_.size() > count; scope_.pop_back()) {
    visible_[syntax_.symbols[scope_.back().first].name] = scope_.back().second;
  }
}

}  // namespace kiteopt::detail::minibex
