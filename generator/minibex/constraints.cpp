#include "minibex/constraints.hpp"

#include <utility>

namespace kiteopt::detail::minibex {
namespace {

// On one line, and shortened.
std::string brief(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string line;
  for (const char c : text) {
    const bool blank = static_cast<unsigned char>(c) <= ' ';
    if (line.size() >= longest && !io::is_continuation(c)) return line + "...";
    if (!blank || !line.ends_with(' ')) line += blank ? ' ' : c;
  }
  return line;
}

}  // namespace

Array<Condition> ConstraintReader::read() {
  for (const TermId id : file_->syntax.constraints) take(file_->syntax.terms[id]);
  return std::move(conditions_);
}

void ConstraintReader::take(const Term& term) {
  if (term.form == Form::loop) return take_loop(term);
  Matrix left = evaluator_->value(term.operands[0]);
  if (term.form == Form::abbreviation) return evaluator_->bind(term.symbol, left);
  Matrix right = term.form == Form::integer ? left : evaluator_->value(term.operands[1]);
  scalars_->offset = term.offset;
  if (left.size() == 1) left = matrices_->fit(left, right, true);
  right = matrices_->fit(right, left, true);
  const std::string text =
      brief(std::string_view(source_->text).substr(term.offset, term.end - term.offset)) +
      counters_;
  for (int k = 0; k < left.size(); ++k) {
    const int row = k / left.columns;
    const int column = k % left.columns;
    take_entry(term, matrices_->at(left, row, column), matrices_->at(right, row, column),
               left.size() == 1 ? text : text + ", entry " + std::to_string(k + 1));
  }
}

void ConstraintReader::take_loop(const Term& term) {
  const int first = evaluator_->integer(term.operands[0], "the start of a loop");
  const int last = evaluator_->integer(term.operands[1], "the end of a loop");
  const std::string outer = counters_;
  for (int i = first; i <= last; ++i) {
    scalars_->spend(10);
    evaluator_->bind(term.symbol, matrices_->of(scalars_->exact(i)));
    if (outer.size() < 60)
      counters_ =
          outer + ", " + brief(file_->syntax.symbols[term.symbol].name) + " = " + std::to_string(i);
    for (std::size_t k = 2; k < term.operands.size(); ++k)
      take(file_->syntax.terms[term.operands[k]]);
  }
  counters_ = outer;
}

void ConstraintReader::take_entry(const Term& term, NodeId left, NodeId right,
                                  const std::string& name) {
  if (term.form == Form::integer) return add(Op::if_integer, left, name);
  if (term.form == Form::comparison)
    return add(term.op, scalars_->apply(Op::subtract, left, right), name);
  const Domain range = scalars_->domain(right);
  if (range.bounds.lower.upper() == -infinity && range.bounds.upper.lower() == infinity) {
    // It still has to be defined.
    const NodeId zero = scalars_->apply(Op::multiply, scalars_->exact(0), left);
    return add(Op::if_nonpositive, scalars_->apply(Op::subtract, zero, scalars_->exact(1)), name);
  }
  // An end that comes from arithmetic on intervals is known by its enclosure.
  const auto end = [&](NodeId id, Interval enclosure) {
    if (id != no_node) return id;
    if (!is_bounded(enclosure))
      scalars_->fail("an end of this range is beyond the doubles, or too close to that to tell");
    return scalars_->graph().constant(enclosure, unnamed);
  };
  if (range.bounds.lower.upper() > -infinity)
    add(Op::if_nonpositive,
        scalars_->apply(Op::subtract, end(range.lower, range.bounds.lower), left),
        name + ", lower end");
  if (range.bounds.upper.lower() < infinity)
    add(Op::if_nonpositive,
        scalars_->apply(Op::subtract, left, end(range.upper, range.bounds.upper)),
        name + ", upper end");
}

void ConstraintReader::add(Op kind, NodeId node, std::string name) {
  scalars_->refuse_infinity(node);
  if (conditions_.size() >= scalars_->limits().constraints)
    scalars_->fail("the problem has more than the limit of " +
                   std::to_string(scalars_->limits().constraints) + " constraints");
  conditions_.push({kind, node});
  file_->description.constraints.push_back(std::move(name));
}

}  // namespace kiteopt::detail::minibex
