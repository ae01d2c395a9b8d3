// A Minibex file as it is written, with its names resolved.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "io/text/source.hpp"
#include "kiteopt/graph/op.hpp"
#include "minibex/limits.hpp"

namespace kiteopt::detail::minibex {

using TermId = int;
using SymbolId = int;
inline constexpr int none = -1;

// Sums, differences and products of integers up to this size are carried out at once, as the
// `int` arithmetic of an emitted program does.
inline constexpr int most_integer = 1'000'000'000;

enum class Form : std::uint8_t {
  number,
  pi,
  infinity,
  name,          // symbol
  chain,         // a + b - c, or a * b / c: however long, it is one level deep
  builtin,       // op(operands), which includes -a and a^b
  call,          // symbol(operands)
  fold,          // the sum or product over first, last, body; the symbol counts
  fold_entries,  // that of the entries of a vector
  interval,      // [a, b]
  row,           // (a, b)
  column,        // (a; b)
  transpose,     // a'
  index,         // a(i), a(i, j) or a[i]
  range,         // i:j as an index, or a bare colon
  at_most,       // in a claim: 1 where a ≤ b, and else 0
  above,         // the same for a > b
  // The rest are constraints.
  comparison,    // op(a - b), where the op is a condition
  membership,    // a in b
  integer,       // integer(a)
  abbreviation,  // symbol = its definition
  loop,          // first, last, constraints; the symbol counts
};

struct Term {
  Form form = Form::number;
  std::size_t offset = 0;
  std::vector<TermId> operands{};
  Op op = Op::constant;
  SymbolId symbol = none;
  // What joins this term to those before it, if it is in a chain.
  Op link = Op::add;
  // Whether an index counts from 1.
  bool from_one = false;
  // Made of integer literals and counters with + - * alone.
  bool integer = false;
  int depth = 1;
  // Where the text of a constraint ends.
  std::size_t end = 0;
};

struct Symbol {
  enum class Kind : std::uint8_t {
    constant,
    parameter,
    variable,
    function,
    argument,
    temporary,
    counter,
  };
  Kind kind = Kind::constant;
  std::string name;
  std::size_t offset = 0;
  std::vector<TermId> dimensions{};
  // The value, the bounds of a variable, or what a function returns.
  TermId definition = none;
  std::vector<SymbolId> arguments{};
  std::vector<SymbolId> temporaries{};
  // Whether the name meant something else just before.
  bool shadows = false;
};

// A term comes after its operands, and after the definitions of the symbols that it uses.
struct Syntax {
  std::deque<Term> terms;
  std::deque<Symbol> symbols;
  // Constants, parameters, variables and functions, in the order of the file.
  std::vector<SymbolId> globals;
  // A system of equations has none.
  TermId objective = none;
  std::vector<TermId> constraints;
};

// Keeps the first few, since one habit may repeat in every line of a generated file.
class Warnings {
 public:
  void add(const io::Source& source, std::size_t offset, std::string_view message) {
    constexpr std::size_t most = 10;
    if (offsets_.size() > most) return;
    for (const std::size_t seen : offsets_) {
      if (seen == offset) return;
    }
    offsets_.push_back(offset);
    messages.push_back(offsets_.size() > most ? "Further warnings are not shown."
                                              : source.describe(offset, "warning", message));
  }

  std::vector<std::string> messages;

 private:
  std::vector<std::size_t> offsets_;
};

}  // namespace kiteopt::detail::minibex
