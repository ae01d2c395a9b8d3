// One call from Python: a problem or a fit, and its way through the driver.
#pragma once

#include <string>

#include "io/cli/driver.hpp"
#include "rows.hpp"
#include "tracer.hpp"

namespace kiteopt::detail::python {

class Task {
 public:
  // Each takes the tracer's graph.
  Task(Tracer& tracer, Box box, NodeId objective, bool maximize);
  Task(Tracer& tracer, Box box, std::vector<std::string> unknowns,
       const std::vector<NodeId>& predicted, Measurements given);

  // The C++ of a shared library with its specialized solver. It has no bounds and no rows of data.
  [[nodiscard]] std::string source() const;
  // A library that has been loaded stays so.
  using Solver = Result (*)(const Box&, const Options&);
  static Solver load(const std::string& library);

  // Only once. Without a solver it uses the generic version.
  void run(io::Request request, Solver solver);

 private:
  [[nodiscard]] bool is_fit() const { return data_.rows > 0; }

  // Without rows, only its problem is used.
  minibex::Fit fit_;
  DataRows data_;
};

}  // namespace kiteopt::detail::python
