// What the first rank asks of the others.
//
// An order is: its kind, the search, the best value and its point, and what the list below says.
// An answer is: a Report, and what the list says after the arrow.
#pragma once

#include <cstdint>

#include "coordinator/parallel/balance.hpp"
#include "core/word_buffer.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

enum class Command : std::uint8_t {
  begin,    // an Assignment
  advance,  // boxes, seconds, horizon
  give,     // how many → boxes
  take,     // boxes
  bound,    // → the least lower bound
  copy,     // the number of a box → a chunk from that one on
  narrow,
  clear,
  gather,  // → all boxes, or hulls of them; the rank then forgets the search
};

// How a rank's share of a search stands after an order.
struct Report {
  double best = infinity;
  std::vector<double> best_point;
  double least_dropped = infinity;
  // Since the last report.
  Counts counts;
  Load load;
  // Open and parked.
  std::size_t boxes = 0;
  // Why the rank wants the run to end.
  Reason reason = Reason::none;

  void put(WordBuffer& out) const;
  static Report read(WordReader& in);
};

// A search that a rank is to join.
struct Assignment {
  // Its constants are only the parameters, and it has no method.
  SearchInput input;
  // What `identity_of` gives for the first rank's model.
  std::uint64_t identity = 0;
  // The objective if it is a part of the program's own, and else empty.
  std::vector<PackedNode> nodes;
  DataRows data{};

  void put(WordBuffer& out) const;
  static Assignment read(WordReader& in);
};

std::uint64_t identity_of(const PreparedModel& prepared);

}  // namespace kiteopt::detail::coordinator
