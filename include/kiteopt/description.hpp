// What a solver program knows of its problem, besides the objective and the box.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt {

// Each field has an initializer, so that designated initializers may skip it.
struct Description {
  // Names for x[0], x[1], ... in the report. "y[3]" stands for y(1), y(2) and y(3), and "m[2][2]"
  // for m(1,1), m(1,2), m(2,1) and m(2,2).
  std::vector<std::string> variables{};
  // Names for p[0], p[1], ... in the same form, which --param accepts.
  std::vector<std::string> parameters{};
  // The values of the parameters that the command line leaves alone.
  Parameters defaults{};
  // The headings in a --data file of row[0], row[1], ... Without them, its first columns are taken.
  std::vector<std::string> columns{};
  // What the report calls the constraints, in their order.
  std::vector<std::string> constraints{};
  // A point of the box to try first, unless --start gives one.
  std::vector<double> start{};
};

namespace detail {

// The precompiled body of `run`.
int drive(Result (*solve)(const Box&, const Options&), const Box& box, int parameters, int columns,
          const Description& description, int argc, const char* const* argv, bool maximize = false);

}  // namespace detail
}  // namespace kiteopt
