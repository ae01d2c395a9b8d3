// Turns terms into nodes: it unrolls sums, expands calls, and takes vectors apart.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "minibex/matrices.hpp"

namespace kiteopt::detail::minibex {

class Evaluator {
 public:
  Evaluator(Scalars& scalars, Matrices& matrices, File& file);

  // Makes room for what has been parsed since the last call.
  void follow_syntax();

  // These leave the place of messages at the term.
  Matrix value(TermId id);
  NodeId scalar(TermId id);
  int integer(TermId id, std::string_view what);

  // The declared dimensions; the cells mean nothing.
  Matrix shape(const Symbol& symbol);
  void bind(SymbolId id, const Matrix& value) { bound_[id] = value; }

 private:
  Matrix compute(TermId id);
  Matrix chain(TermId id);
  Matrix negation(TermId id);
  NodeId truth(const Term& term);
  NodeId builtin(const Term& term);
  NodeId fold(const Term& term);
  NodeId fold_entries(const Term& term);
  Matrix call(const Term& term);
  Matrix list(const Term& term);
  Matrix index(const Term& term);
  Matrix select_rows(const Matrix& from, TermId subscript, bool from_one);
  void stand_in(TermId id, NodeId exact);

  Scalars* scalars_;
  Matrices* matrices_;
  const Syntax* syntax_;
  Trace* trace_;
  // No function can call itself, so each symbol has one value at a time.
  std::vector<Matrix> bound_;
  int depth_ = 0;
  // The product of the lengths of the sums being unrolled.
  std::int64_t repeats_ = 1;
};

}  // namespace kiteopt::detail::minibex
