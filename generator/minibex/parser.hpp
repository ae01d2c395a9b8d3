// Recursive descent: parse_file.cpp reads the sections, and parse_expression.cpp what is in them.
// parse_claim.cpp reads the claims of `kiteopt prove`.
#pragma once

#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "minibex/lexer.hpp"
#include "minibex/syntax.hpp"

namespace kiteopt::detail::minibex {

class Parser {
 public:
  Parser(const io::Source& source, const SizeLimits& limits, Syntax& syntax, Warnings& warnings)
      : source_(&source),
        limits_(limits),
        warnings_(&warnings),
        lexer_(source, limits),
        syntax_(syntax) {}

  // The file up to the objective, and the rest of it. They throw std::invalid_argument for a
  // malformed file.
  void declarations();
  [[nodiscard]] bool is_at_maximize() { return lexer_.at("maximize"); }
  void objective();

  // For a text that is no file: its expressions, with the separator between them. `names` are the
  // symbols of the syntax that they may use.
  std::vector<TermId> expressions(int count, std::string_view separator,
                                  const std::vector<SymbolId>& names);
  // The same for comparisons that are joined by `and` and `or`. The term is 1 where they hold, and
  // else 0.
  TermId claim(const std::vector<SymbolId>& names);

  // The file is the setting of a claim, which needs neither an objective nor constraints.
  bool allows_variables_alone = false;

 private:
  void constants();
  void variables();
  void functions();
  std::vector<TermId> constraints();
  TermId loop();
  TermId constraint();
  bool accept_relation(TermId left);
  void warn_of_unused_abbreviations();
  Symbol head(Symbol::Kind kind);
  void end_declaration();

  void make_visible(const std::vector<SymbolId>& names);
  TermId junction(Op op);
  TermId comparisons();
  [[nodiscard]] bool is_at_bracketed_claim() const;

  TermId expression() { return chain(true); }
  TermId chain(bool additive);
  TermId factor(bool binds_tightly);
  TermId signed_product(bool binds_tightly);
  TermId indexed(TermId base);
  TermId subscript();
  TermId primary();
  TermId bracketed();
  TermId named();
  TermId builtin(const Token& name);
  TermId fold(const Token& name, Op op);
  std::vector<TermId> arguments();
  [[noreturn]] void fail_unknown(const Token& name) const;

  TermId add(Term term);
  void descend();
  void check_depth(int depth, std::size_t offset) const;

  SymbolId declare(Symbol symbol);
  [[nodiscard]] SymbolId find(std::string_view name) const;
  // Forgets all but the first `count` declarations that are in scope.
  void leave_scope(std::size_t count);

  const io::Source* source_;
  SizeLimits limits_;
  Warnings* warnings_;
  Lexer lexer_;
  Syntax& syntax_;
  std::unordered_map<std::string, SymbolId> visible_;
  // Each declaration in scope, and the one that it hides.
  std::vector<std::pair<SymbolId, SymbolId>> scope_;
  int depth_ = 0;
  bool in_function_ = false;
  bool in_constraints_ = false;
  // The comparison of the current constraint, once it has been read, and its left side.
  TermId relation_ = none;
  TermId left_side_ = none;
};

}  // namespace kiteopt::detail::minibex
