// A part of a fit's formula, evaluated in one row at a time. The search does not use this.
#pragma once

#include <span>
#include <vector>

#include "core/interpreter.hpp"
#include "io/fit/fit_problem.hpp"
#include "kiteopt/kernel/machine.hpp"

namespace kiteopt::detail::io {

// Its evaluations throw LimitReached if limits are in force, and they end it.
class RowFunction {
 public:
  RowFunction(const FitProblem& problem, NodeId node);
  // The machine points to the program.
  RowFunction(const RowFunction&) = delete;
  RowFunction& operator=(const RowFunction&) = delete;
  ~RowFunction() = default;

  [[nodiscard]] bool has_unknowns() const { return has_unknowns_; }
  // Those that it reads.
  [[nodiscard]] const std::vector<std::size_t>& columns() const { return columns_; }

  // Whether it is proved to be defined for no unknowns in the box.
  bool is_undefined(const Box& box, std::span<const Interval> row);

  // These are estimates, and NaN where it is undefined or infinite.
  double value(std::span<const double> unknowns, std::span<const Interval> row);
  std::vector<double> values(std::span<const double> unknowns);
  std::vector<double> gradient(std::span<const double> unknowns, std::span<const Interval> row);

 private:
  using RowMachine = Machine<Interpreted, Intervals<double>>;

  RowFunction(const FitProblem& problem, const Model& model);

  template <Tape tape, class Unknowns>
  Outputs<tape, Intervals<double>> run(const Unknowns& unknowns, std::span<const Interval> row);
  double difference_quotient(std::span<const double> unknowns, std::size_t i,
                             std::span<const Interval> row);

  FitProblem problem_;
  Program program_;
  RowMachine machine_;
  // Instructions since the limits were last checked.
  int work_ = 0;
  bool has_unknowns_ = false;
  std::vector<std::size_t> columns_;
};

}  // namespace kiteopt::detail::io
