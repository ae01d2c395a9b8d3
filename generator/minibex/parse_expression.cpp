#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "kiteopt/interval/limit_check.hpp"
#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {
namespace {

struct Builtin {
  std::string_view name;
  Op op;
  std::size_t arity = 1;
};

constexpr auto builtins = std::to_array<Builtin>(
    {{"sqr", Op::sqr},     {"sqrt", Op::sqrt},   {"exp", Op::exp},        {"ln", Op::log},
     {"log", Op::log},     {"abs", Op::abs},     {"sign", Op::sign},      {"floor", Op::floor},
     {"ceil", Op::ceil},   {"sin", Op::sin},     {"cos", Op::cos},        {"tan", Op::tan},
     {"asin", Op::asin},   {"acos", Op::acos},   {"atan", Op::atan},      {"sinh", Op::sinh},
     {"cosh", Op::cosh},   {"tanh", Op::tanh},   {"asinh", Op::asinh},    {"acosh", Op::acosh},
     {"atanh", Op::atanh}, {"pow", Op::pow, 2},  {"atan2", Op::atan2, 2}, {"min", Op::min, 2},
     {"max", Op::max, 2},  {"chi", Op::chi, 3},  {"expm1", Op::expm1},    {"log1p", Op::log1p},
     {"log2", Op::log2},   {"log10", Op::log10}, {"cbrt", Op::cbrt},      {"hypot", Op::hypot, 2},
     {"erf", Op::erf},     {"erfc", Op::erfc},   {"lgamma", Op::lgamma}});

std::string wrong_count(std::string_view name, std::size_t wanted, bool or_more,
                        std::size_t given) {
  return io::quote(name) + " takes " + std::to_string(wanted) + (or_more ? " or more" : "") +
         (wanted == 1 ? " argument" : " arguments") + ", not " + std::to_string(given);
}

}  // namespace

void Parser::check_depth(int depth, std::size_t offset) const {
  if (depth <= limits_.nesting) return;
  source_->fail(offset, "this is nested deeper than the limit of " +
                            std::to_string(limits_.nesting) + " levels");
}

void Parser::descend() { check_depth(++depth_, lexer_.peek().offset); }

TermId Parser::add(Term term) {
  for (const TermId operand : term.operands) {
    term.depth = std::max(term.depth, syntax_.terms[operand].depth + 1);
  }
  check_depth(term.depth, term.offset);
  if (std::ssize(syntax_.terms) >= limits_.nodes) {
    source_->fail(term.offset, "the file has more than the limit of " +
                                   std::to_string(limits_.nodes) + " operations and operands");
  }
  check_limits_at(static_cast<int>(syntax_.terms.size()));
  syntax_.terms.push_back(std::move(term));
  return static_cast<TermId>(syntax_.terms.size()) - 1;
}

TermId Parser::chain(bool additive) {
  const auto operand = [&](Op link) {
    return additive ? chain(false) : factor(link == Op::divide);
  };
  Term whole{Form::chain, lexer_.peek().offset, {operand(Op::add)}};
  whole.integer = syntax_.terms[whole.operands[0]].integer;
  const auto finish = [&] { return whole.operands.size() == 1 ? whole.operands[0] : add(whole); };
  while (lexer_.at(additive ? "+" : "*") || lexer_.at(additive ? "-" : "/")) {
    const char symbol = lexer_.take().text[0];
    Op link = symbol == '+' ? Op::add : Op::subtract;
    if (!additive) link = symbol == '*' ? Op::multiply : Op::divide;
    const TermId next = operand(link);
    if (whole.integer && (link == Op::divide || !syntax_.terms[next].integer)) {
      // The integers at the start, as in 2*i*x, are a chain of their own.
      whole.operands = {finish()};
      whole.integer = false;
    }
    syntax_.terms[next].link = link;
    whole.operands.push_back(next);
  }
  return finish();
}

// `binds_tightly` says that the factor follows / or ^.
TermId Parser::factor(bool binds_tightly) {
  if (lexer_.at("-") || lexer_.at("+")) return signed_product(binds_tightly);
  TermId left = indexed(primary());
  bool raised = false;
  while (lexer_.at("^") || lexer_.at("'")) {
    const Token symbol = lexer_.take();
    if (symbol.text == "'") {
      left = indexed(add({Form::transpose, symbol.offset, {left}}));
      continue;
    }
    if (std::exchange(raised, true)) {
      warnings_->add(*source_, symbol.offset,
                     "as in IBEX, a^b^c is (a^b)^c; write brackets to say which you mean");
    }
    const bool sign = lexer_.at("-") || lexer_.at("+");
    const TermId exponent = sign ? signed_product(true) : indexed(primary());
    left = add({Form::builtin, symbol.offset, {left, exponent}, Op::pow});
  }
  return left;
}

// A sign binds like a binary minus wherever it stands, so it takes the whole product after it.
TermId Parser::signed_product(bool binds_tightly) {
  descend();
  const Token sign = lexer_.take();
  Lexer ahead = lexer_;
  while (binds_tightly && (ahead.at("-") || ahead.at("+"))) ahead.take();
  const TermId product = chain(false);
  --depth_;
  const Term* inner = &syntax_.terms[product];
  while (inner->op == Op::negate) inner = &syntax_.terms[inner->operands[0]];
  // A chain in brackets starts later than the first token after the signs.
  if (binds_tightly && inner->form == Form::chain && inner->offset == ahead.peek().offset) {
    warnings_->add(*source_, sign.offset,
                   "as in IBEX, this sign takes the whole product after it: x^-1*4 is x^(-4), and "
                   "8/-x*4 is 8/(-4*x); write brackets to say which you mean");
  }
  if (sign.text == "+") return product;
  Term negated{Form::builtin, sign.offset, {product}, Op::negate};
  negated.integer = syntax_.terms[product].integer;
  return add(std::move(negated));
}

TermId Parser::indexed(TermId base) {
  while (lexer_.at("(") || lexer_.at("[")) {
    if (syntax_.terms[base].form == Form::number) lexer_.fail_expecting("an operator such as '*'");
    descend();
    const Token open = lexer_.take();
    Term index{Form::index, open.offset, {base, subscript()}};
    index.from_one = open.text == "(";
    if (index.from_one && lexer_.accept(",")) index.operands.push_back(subscript());
    lexer_.expect(index.from_one ? ")" : "]");
    --depth_;
    base = add(std::move(index));
  }
  return base;
}

TermId Parser::subscript() {
  const std::size_t offset = lexer_.peek().offset;
  if (lexer_.accept(":")) return add({Form::range, offset});
  const TermId first = expression();
  return lexer_.accept(":") ? add({Form::range, offset, {first, expression()}}) : first;
}

TermId Parser::primary() {
  if (lexer_.peek().kind == Token::Kind::number) {
    const Token digits = lexer_.take();
    Term number{Form::number, digits.offset};
    number.integer = digits.text.size() < 10 && std::ranges::all_of(digits.text, io::is_digit);
    return add(std::move(number));
  }
  descend();
  const TermId term = lexer_.peek().kind == Token::Kind::name ? named() : bracketed();
  --depth_;
  return term;
}

TermId Parser::bracketed() {
  Term list{Form::interval, lexer_.peek().offset};
  if (lexer_.accept("[")) {
    list.operands.push_back(expression());
    lexer_.expect(",");
    list.operands.push_back(expression());
    if (lexer_.at(","))
      lexer_.fail_expecting(
          "']' (an interval has two bounds: a vector is written (1; 2; 3), and decimals have a "
          "point, not a comma)");
    lexer_.expect("]");
    return add(std::move(list));
  }
  if (!lexer_.accept("(")) lexer_.fail_expecting("an expression");
  list.operands.push_back(expression());
  if (in_constraints_ && relation_ == none) accept_relation(list.operands[0]);
  list.form = lexer_.at(",") ? Form::row : Form::column;
  while (lexer_.accept(list.form == Form::row ? "," : ";")) list.operands.push_back(expression());
  lexer_.expect(")");
  return list.operands.size() == 1 ? list.operands[0] : add(std::move(list));
}

// A declared name comes before a built-in one, so a file may have its own `log` or `Pi`.
TermId Parser::named() {
  const Token name = lexer_.take();
  const SymbolId id = find(name.text);
  if (id == none) return builtin(name);
  Term term{Form::name, name.offset};
  term.symbol = id;
  const Symbol::Kind kind = syntax_.symbols[id].kind;
  if (kind == Symbol::Kind::variable && in_function_) {
    source_->fail(name.offset, "a function cannot see the variable " + io::quote(name.text) +
                                   "; pass it as an argument");
  }
  if (kind == Symbol::Kind::function) {
    term.form = Form::call;
    term.operands = arguments();
    const std::size_t wanted = syntax_.symbols[id].arguments.size();
    if (term.operands.size() != wanted) {
      source_->fail(name.offset, wrong_count(name.text, wanted, false, term.operands.size()));
    }
  }
  const Symbol& symbol = syntax_.symbols[id];
  term.integer = kind == Symbol::Kind::counter ||
                 (kind == Symbol::Kind::constant && symbol.dimensions.empty() &&
                  syntax_.terms[symbol.definition].integer);
  return add(std::move(term));
}

TermId Parser::builtin(const Token& name) {
  const std::string word = io::lower_case(name.text);
  if (word == "pi" || word == "π") return add({Form::pi, name.offset});
  if (word == "oo" || word == "inf") return add({Form::infinity, name.offset});
  if (word == "sum" || word == "prod") return fold(name, word == "sum" ? Op::add : Op::multiply);
  const auto* const found = std::ranges::find(builtins, word, &Builtin::name);
  if (found == builtins.end()) fail_unknown(name);
  Term term{Form::builtin, name.offset, arguments(), found->op};
  const bool or_more = found->op == Op::min || found->op == Op::max || found->op == Op::hypot;
  const std::size_t given = term.operands.size();
  if (or_more ? given < found->arity : given != found->arity) {
    source_->fail(name.offset, wrong_count(name.text, found->arity, or_more, given));
  }
  return add(std::move(term));
}

TermId Parser::fold(const Token& name, Op op) {
  Term term{Form::fold, name.offset, {}, op};
  lexer_.expect("(");
  if (!lexer_.is_at_counter()) {
    term.form = Form::fold_entries;
    term.operands.push_back(expression());
    if (lexer_.at(",")) lexer_.fail_expecting("')' after one vector, or i=1:n before the term");
    lexer_.expect(")");
    return add(std::move(term));
  }
  Symbol counter = head(Symbol::Kind::counter);
  lexer_.expect("=");
  term.operands.push_back(expression());
  lexer_.expect(":");
  term.operands.push_back(expression());
  lexer_.expect(",");
  const std::size_t outside = scope_.size();
  term.symbol = declare(std::move(counter));
  term.operands.push_back(expression());
  leave_scope(outside);
  lexer_.expect(")");
  return add(std::move(term));
}

std::vector<TermId> Parser::arguments() {
  std::vector<TermId> list;
  lexer_.expect("(");
  do {
    list.push_back(expression());
  } while (lexer_.accept(","));
  lexer_.expect(")");
  return list;
}

void Parser::fail_unknown(const Token& name) const {
  for (const std::string_view word : {"diff", "inf", "mid", "sup"}) {
    if (name.text != word) continue;
    source_->fail(name.offset, "IBEX's operator " + io::quote(word) + " is not supported" +
                                   (word == "inf" ? "; infinity is written oo" : ""));
  }
  std::vector<std::string> known;
  known.reserve(scope_.size());
  for (const auto& [id, hidden] : scope_) known.push_back(syntax_.symbols[id].name);
  for (const Builtin& function : builtins) known.emplace_back(function.name);
  known.insert(known.end(), {"sum", "prod", "pi", "oo"});
  source_->fail(name.offset,
                "unknown name " + io::quote(name.text) + io::suggestion(name.text, known));
}

}  // namespace kiteopt::detail::minibex
