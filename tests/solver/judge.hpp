// Holds results against MPFR, against what is known of a problem, and against each other.
#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "graph/expressions.hpp"
#include "kiteopt/solver/generic.hpp"
#include "kiteopt/solver/known_minimizers.hpp"
#include "solver/methods.hpp"

namespace kiteopt::testing {

// Each coordinate is a double, or the enclosure of a number that is none.
using Point = std::vector<Interval>;

struct Problem {
  Model model;
  std::vector<Bounds> box;
  // What is known beforehand: some global minimizers, and the minimum.
  std::vector<Point> minimizers;
  std::optional<Interval> minimum;
  // False if other minimizers come arbitrarily near to each of those.
  bool isolated = true;
  std::vector<Interval> parameters{};
};

// With these in its options, a search throws at the first step that loses one, and names it.
detail::KnownMinimizers known_minimizers_of(const Problem& problem);

std::string text_of(const Problem& problem);
std::string text_of(const Result& result);

bool holds(const std::vector<Interval>& box, const Point& point);

// Checks all that the guarantee says of one result, and that the problem lets one see.
void check_result(const Problem& problem, const Options& options, const Result& result);

// Whether one of the result's boxes has a point in common with this one.
bool meets(const Result& result, const Minimizer& cluster);

// Solves with each method, under random options and a limit on boxes, since a result must be
// right whatever its status. Checks each result, and then all against samples and each other.
void solve_and_check(const Problem& problem, const std::vector<NamedMethod>& methods,
                     Random& random);

// What the solves have been through, so that a test can tell that it reached its subject.
struct Tally {
  std::array<int, 6> statuses{};
  int unique = 0;
  int structured = 0;
  // The structures that were used, and the steps that removed or shrank a box.
  std::set<std::string> reached;

  void add(const Result& result);
  [[nodiscard]] bool has_reached(std::string_view words) const;
};

// Prints and returns the tally of solve_and_check since the last call. More than one in
// `solved_one_in` must be `solved`.
Tally print_tally(int solved_one_in = 3);

}  // namespace kiteopt::testing
