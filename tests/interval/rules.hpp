// The operations of graph/operations.hpp, behind one plain interface, at every lane width. This is
// the only part of the suite that compiles interval code, so it is compiled once.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "kiteopt/graph/op.hpp"
#include "kiteopt/interval.hpp"

namespace kiteopt::testing {

using detail::Op;

// Operands, and an interval z for the result, to narrow them by.
struct Query {
  Interval a;
  Interval b{};
  Interval z{};
  Interval c{};
};

// Where an operation lacks a rule, the level is `smooth` and the operands stay as they are.
struct Answer {
  Interval value;
  double level;
  Interval first;
  Interval second;
};

// An operation, with its exponent if it is Op::power.
struct Rule {
  Op op;
  int n = 0;
};

std::string name_of(Rule rule);
int arity_of(Rule rule);
bool is_nonnegative(Rule rule);

// The widths that this build has, from 1 on.
std::vector<int> lane_widths();

// Neighbouring queries share a vector.
std::vector<Answer> ask(Rule rule, int width, std::span<const Query> queries);
Answer ask(Rule rule, int width, const Query& query);

// The functions that no operation gives access to.
struct Extras {
  Interval sin;
  Interval cos;
  Interval root;
  double approximate_exp;
  double approximate_log;
  double approximate_sin;
  double approximate_cos;
  double width;
  double magnitude;
  double mignitude;
  double midpoint;
};

// The approximations take the upper end.
Extras extras(int width, Interval u, int root_degree = 3);
Interval hull_on_lanes(int width, Interval a, Interval b);

// Every bit shows.
std::string show(Interval a);
std::string show(Rule rule, const Query& query);

// By how many doubles the worse end of `outer` lies beyond that of `inner`.
double excess(Interval outer, Interval inner);

}  // namespace kiteopt::testing
