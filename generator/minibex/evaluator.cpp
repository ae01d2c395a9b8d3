#include "minibex/evaluator.hpp"

#include <algorithm>
#include <string>

namespace kiteopt::detail::minibex {

Evaluator::Evaluator(Scalars& scalars, Matrices& matrices, File& file)
    : scalars_(&scalars), matrices_(&matrices), syntax_(&file.syntax), trace_(&file.trace) {}

void Evaluator::follow_syntax() {
  if (syntax_->terms.size() >= checked_length) {
    check_limits((syntax_->terms.size() - trace_->terms.size()) * sizeof(Outcome) +
                 (syntax_->symbols.size() - bound_.size()) * (sizeof(Matrix) + sizeof(Table)));
  }
  bound_.resize(syntax_->symbols.size());
  trace_->terms.resize(syntax_->terms.size());
  trace_->symbols.resize(syntax_->symbols.size());
}

Matrix Evaluator::value(TermId id) {
  const std::size_t offset = syntax_->terms[id].offset;
  scalars_->offset = offset;
  scalars_->spend(1);
  if (++depth_ > scalars_->limits().nesting) {
    scalars_->fail("with the calls that lead here, this is nested deeper than the limit of " +
                   std::to_string(scalars_->limits().nesting) + " levels");
  }
  const Matrix result = compute(id);
  --depth_;
  scalars_->offset = offset;
  Outcome& outcome = trace_->terms[id];
  const NodeId node = result.size() == 1 ? matrices_->at(result, 0, 0) : no_node;
  outcome.node = !outcome.seen || outcome.node == node ? node : no_node;
  outcome.literal = outcome.literal && node != no_node;
  outcome.seen = true;
  return result;
}

NodeId Evaluator::scalar(TermId id) { return matrices_->scalar(value(id)); }

void Evaluator::stand_in(TermId id, NodeId exact) {
  trace_->terms[id].exact = exact;
  trace_->terms[id].literal = false;
}

int Evaluator::integer(TermId id, std::string_view what) {
  const NodeId node = scalar(id);
  const int number = scalars_->integer(node, what);
  if (!syntax_->terms[id].integer || scalars_->graph()[node].op != Op::constant) {
    stand_in(id, scalars_->exact(number));
  }
  return number;
}

Matrix Evaluator::shape(const Symbol& symbol) {
  Matrix declared;
  for (std::size_t i = 0; i < symbol.dimensions.size(); ++i) {
    const int size = integer(symbol.dimensions[i], "a size");
    if (size < 1) scalars_->fail("a size must be at least 1, but this is " + std::to_string(size));
    (i == 0 ? declared.rows : declared.columns) = size;
    matrices_->check_size(declared.rows, declared.columns);
  }
  return declared;
}

Matrix Evaluator::compute(TermId id) {
  const Term& term = syntax_->terms[id];
  switch (term.form) {
    case Form::number: return matrices_->of(scalars_->number());
    case Form::pi: return matrices_->of(scalars_->graph().constant(pi));
    case Form::infinity: return matrices_->of(scalars_->infinite());
    case Form::name: return bound_[term.symbol];
    case Form::chain: return chain(id);
    case Form::builtin: return term.op == Op::negate ? negation(id) : matrices_->of(builtin(term));
    case Form::call: return call(term);
    case Form::fold: return matrices_->of(fold(term));
    case Form::fold_entries: return matrices_->of(fold_entries(term));
    case Form::transpose: return value(term.operands[0]).transposed();
    case Form::index: return index(term);
    case Form::at_most:
    case Form::above: return matrices_->of(truth(term));
    case Form::interval: {
      const NodeId lower = scalar(term.operands[0]);
      const NodeId upper = scalar(term.operands[1]);
      scalars_->offset = term.offset;
      return matrices_->of(scalars_->interval(lower, upper));
    }
    default: return list(term);
  }
}

Matrix Evaluator::chain(TermId id) {
  const Term& term = syntax_->terms[id];
  const Graph& graph = scalars_->graph();
  Matrix total = value(term.operands[0]);
  for (std::size_t k = 1; k < term.operands.size(); ++k) {
    const Op link = syntax_->terms[term.operands[k]].link;
    const Matrix next = value(term.operands[k]);
    if (total.size() > 1 || next.size() > 1) trace_->terms[id].literal = false;
    if (term.integer) {
      const Node& a = graph[matrices_->scalar(total)];
      const Node& b = graph[matrices_->scalar(next)];
      const Interval right = link == Op::subtract ? -b.value : b.value;
      const Interval result = link == Op::multiply ? a.value * right : a.value + right;
      if (is_small_integer(a) && is_small_integer(b) && is_small_integer(result)) {
        total = matrices_->of(scalars_->exact(result.lower()));
        continue;
      }
      trace_->terms[id].literal = false;
    }
    total = matrices_->combine(link, total, next);
  }
  return total;
}

Matrix Evaluator::negation(TermId id) {
  const Matrix operand = value(syntax_->terms[id].operands[0]);
  const Matrix result = matrices_->make(operand.rows, operand.columns, [&](int i, int j) {
    return scalars_->negate(matrices_->at(operand, i, j));
  });
  if (scalars_->graph()[matrices_->at(result, 0, 0)].op == Op::subtract) {
    trace_->terms[id].literal = false;
  }
  return result;
}

NodeId Evaluator::truth(const Term& term) {
  const NodeId left = scalar(term.operands[0]);
  const NodeId right = scalar(term.operands[1]);
  scalars_->offset = term.offset;
  const NodeId excess = scalars_->apply(Op::subtract, left, right);
  const NodeId yes = scalars_->exact(1);
  const NodeId no = scalars_->exact(0);
  return term.form == Form::at_most ? scalars_->apply(Op::chi, excess, yes, no)
                                    : scalars_->apply(Op::chi, excess, no, yes);
}

NodeId Evaluator::builtin(const Term& term) {
  NodeId a = scalar(term.operands[0]);
  if (term.operands.size() == 1) return scalars_->apply(term.op, a);
  NodeId b = scalar(term.operands[1]);
  if (term.op == Op::chi) return scalars_->apply(term.op, a, b, scalar(term.operands[2]));
  if (term.op == Op::pow) {
    const NodeId folded = scalars_->fold_exponent(a, b);
    if (folded != b) stand_in(term.operands[1], folded);
    b = folded;
  }
  a = scalars_->apply(term.op, a, b);
  for (std::size_t k = 2; k < term.operands.size(); ++k) {
    a = scalars_->apply(term.op, a, scalar(term.operands[k]));
  }
  return a;
}

NodeId Evaluator::fold(const Term& term) {
  const int first = integer(term.operands[0], "the start of a sum");
  const int last = integer(term.operands[1], "the end of a sum");
  const std::int64_t outer = repeats_;
  repeats_ *= std::max<std::int64_t>(std::int64_t{last} - first + 1, 1);
  if (repeats_ > scalars_->limits().terms) {
    scalars_->offset = term.offset;
    scalars_->fail("this sum, with those around it, has more than the limit of " +
                   std::to_string(scalars_->limits().terms) + " terms");
  }
  const NodeId zero = scalars_->exact(0);
  NodeId total = term.op == Op::add ? zero : scalars_->exact(1);
  for (int i = first; i <= last; ++i) {
    bind(term.symbol, matrices_->of(scalars_->exact(i)));
    const NodeId next = scalar(term.operands[2]);
    total = i == first ? next : scalars_->apply(term.op, total, next);
  }
  repeats_ = outer;
  // In C++ a sum is never a Constant, which a minus sign would fold. Simplifying drops the zero.
  return scalars_->graph()[total].op == Op::constant ? scalars_->apply(Op::add, total, zero)
                                                     : total;
}

NodeId Evaluator::fold_entries(const Term& term) {
  const Matrix given = value(term.operands[0]);
  if (!given.is_vector()) scalars_->fail("expected a vector, but this is " + given.shape());
  const Matrix column = given.rows == 1 ? given.transposed() : given;
  NodeId total = matrices_->at(column, 0, 0);
  for (int i = 1; i < column.rows; ++i)
    total = scalars_->apply(term.op, total, matrices_->at(column, i, 0));
  return total;
}

Matrix Evaluator::call(const Term& term) {
  const Symbol& function = syntax_->symbols[term.symbol];
  const io::Source& caller = scalars_->source();
  // An argument may call the same function, so none is bound before all are known.
  std::vector<Matrix> given;
  for (std::size_t k = 0; k < term.operands.size(); ++k) {
    scalars_->turn_to(scalars_->declarations());
    const Matrix declared = shape(syntax_->symbols[function.arguments[k]]);
    scalars_->turn_to(caller);
    trace_->symbols[function.arguments[k]] = {declared.rows, declared.columns, {}};
    given.push_back(matrices_->fit(value(term.operands[k]), declared, false));
  }
  for (std::size_t k = 0; k < given.size(); ++k) bind(function.arguments[k], given[k]);
  scalars_->turn_to(scalars_->declarations());
  for (const SymbolId id : function.temporaries) bind(id, value(syntax_->symbols[id].definition));
  const Matrix returned = value(function.definition);
  scalars_->turn_to(caller);
  return returned;
}

Matrix Evaluator::list(const Term& term) {
  const bool row = term.form == Form::row;
  std::vector<Matrix> parts;
  for (const TermId operand : term.operands) {
    const Matrix part = value(operand);
    parts.push_back(row ? part.transposed() : part);
  }
  scalars_->offset = term.offset;
  const Matrix whole = matrices_->stack(parts);
  return row ? whole.transposed() : whole;
}

// One index picks from a vector, whichever way it lies, or picks a row of a matrix.
Matrix Evaluator::index(const Term& term) {
  Matrix result = value(term.operands[0]);
  const bool two = term.operands.size() == 3;
  if (result.size() == 1 && syntax_->terms[term.operands[1]].form != Form::range) {
    const Matrix subscript = value(term.operands[1]);
    if (scalars_->graph()[matrices_->at(subscript, 0, 0)].varies) {
      scalars_->offset = term.offset;
      scalars_->fail("this reads as an index; a product needs '*'");
    }
  }
  const bool by_rows = two || result.rows > 1;
  if (by_rows) result = select_rows(result, term.operands[1], term.from_one);
  if (by_rows && !two) return result;
  return select_rows(result.transposed(), term.operands.back(), term.from_one).transposed();
}

Matrix Evaluator::select_rows(const Matrix& from, TermId subscript, bool from_one) {
  const int origin = from_one ? 1 : 0;
  const auto position = [&](TermId id) {
    const int given = integer(id, "an index");
    if (given < origin || given >= origin + from.rows) {
      scalars_->fail("the index " + std::to_string(given) + " is outside " +
                     std::to_string(origin) + " to " + std::to_string(origin + from.rows - 1) +
                     "; x(i) counts from 1, and x[i] from 0");
    }
    return given - origin;
  };
  const Term& term = syntax_->terms[subscript];
  if (term.form != Form::range) return from.rows_from(position(subscript), 1);
  if (term.operands.empty()) return from;
  const int first = position(term.operands[0]);
  const int last = position(term.operands[1]);
  if (last < first) scalars_->fail("this range of indices is empty");
  return from.rows_from(first, last - first + 1);
}

}  // namespace kiteopt::detail::minibex
