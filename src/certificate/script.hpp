// The text of a certificate. The operations' keywords come from operations.hpp.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "certificate/feasible_point.hpp"
#include "certificate/quadratic_bound.hpp"

namespace kiteopt::detail::certificate {

// Each member appends to `text`, and each step is one line.
class Script {
 public:
  explicit Script(const Statement& statement) : statement_(statement) {}

  void problem(std::span<const std::string> names);
  // An empty interval stands for a problem without a feasible point.
  void claim(Interval optimum);
  void point(const FeasiblePoint& point);

  void split(int variable, double place);
  void propagate() { text += "propagate\n"; }
  void face(std::span<const Face> faces);
  void linear(const Sum& sum);
  void quadratic(const QuadraticBound& bound, std::span<const double> centre);
  void done() { text += "done\n"; }
  void end() { text += "end\n"; }

  std::string text;

 private:
  template <class Number>
  void add(Number number);
  void add_bounds(const Restriction& bounds);
  void add_rows(const Sum& sum);

  const Statement& statement_;
};

}  // namespace kiteopt::detail::certificate
