// Reads a Minibex file into what a solver needs.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "claims/claim.hpp"
#include "minibex/syntax.hpp"
#include "problem.hpp"

namespace kiteopt::detail::minibex {

// What became of a term, over all the times that it was evaluated.
struct Outcome {
  bool seen = false;
  // The node that it gave every time, if there is one.
  NodeId node = no_node;
  // The number that stood in for that node as an exponent or an index, if any did.
  NodeId exact = no_node;
  // Whether the same operation, written in C++, gives the same graph.
  bool literal = true;
};

// The value of a global symbol, row by row. An argument has a shape only.
struct Table {
  int rows = 1;
  int columns = 1;
  std::vector<NodeId> cells;
};

// The bounds of a variable or of an interval constant.
struct Domain {
  Bounds bounds;
  // The expressions that the file has for them, unless they come from arithmetic on intervals.
  NodeId lower = no_node;
  NodeId upper = no_node;
};

// Keyed by the name and the upper bound of a positive constant.
using Spellings = std::map<std::pair<std::uint64_t, double>, std::string>;

// How the graph came from the syntax. Only the C++ emitter reads this.
struct Trace {
  std::vector<Outcome> terms;
  std::vector<Table> symbols;
  Spellings spellings;
  // The nodes of the lower and the upper bound of each variable, as its Domain has them.
  std::vector<std::pair<NodeId, NodeId>> sides;
  std::vector<NodeId> defaults;
  // The last variable and the last parameter, if the objective has them only as "+ 0 * x".
  std::vector<NodeId> unused;
};

// The problem, and how the file has spelt it.
struct File : Problem {
  Syntax syntax;
  Trace trace;
  Warnings warnings;
};

// Throws std::invalid_argument, with the place in the file.
File read_file(const io::Source& source, const SizeLimits& limits = {});
// The same in place, for a reading that the limits of a solve may end. The box is empty until all
// variables are declared, which it announces.
void read_file(const io::Source& source, File& file, const std::function<void()>& when_declared,
               const SizeLimits& limits = {});

struct StatedClaim {
  claims::Claim claim;
  Description description;
  std::vector<std::string> warnings;
};

// A claim whose setting is the file's variables and constraints, and that may use its constants and
// functions. An objective is ignored.
StatedClaim read_claim(const io::Source& setting, const io::Source& claim);

}  // namespace kiteopt::detail::minibex
