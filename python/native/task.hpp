// One call from Python: a problem or a fit, and its way through the driver.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "io/cli/driver.hpp"
#include "kiteopt/solver/generic.hpp"
#include "rows.hpp"
#include "tracer.hpp"

namespace kiteopt::detail::python {

class Task {
 public:
  // Each takes the tracer's graph and its constraints.
  Task(Tracer& tracer, Box box, NodeId objective, bool maximize);
  Task(Tracer& tracer, Box box, std::vector<std::string> unknowns,
       const std::vector<NodeId>& predicted, Measurements given, Loss loss, double loss_scale);

  // The same fit of other observations. The two share their solver, and may run side by side.
  [[nodiscard]] Task with_observed(const std::vector<double>& observed) const;

  // The C++ of a shared library with its specialized solver. It has no bounds and no rows of data.
  [[nodiscard]] std::string source() const;
  // A library that has been loaded stays so.
  using Solver = Result (*)(const Box&, const Options&);
  static Solver load(const std::string& library);

  // Only once. Without a solver it uses the generic version.
  void run(io::Request request, Solver solver);

  // Of a fit that has run. The callback takes the place of that run's, and a time limit may too.
  io::ProfileIntervals intervals(double level, std::optional<double> time_limit,
                                 std::function<bool(const Progress&)> progress);

 private:
  struct Shared {
    // Without rows, only its problem is used.
    minibex::Fit fit;
    std::mutex mutex;
    std::optional<GenericSolver> generic;
  };

  struct Outcome {
    Options options;
    Result result;
    io::FitFindings findings;
  };

  Task() = default;

  [[nodiscard]] bool is_fit() const { return data_.rows > 0; }
  [[nodiscard]] Result solve(const Box& box, const Options& options) const;

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  DataRows data_;
  Solver compiled_ = nullptr;
  // Once a fit has run. Its options then have the rows.
  std::optional<Outcome> outcome_;
};

}  // namespace kiteopt::detail::python
