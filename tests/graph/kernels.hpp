// The interpreted tapes of an objective, on one box at a time.
#pragma once

#include <memory>
#include <vector>

#include "kiteopt/graph/graph.hpp"
#include "kiteopt/graph/tape.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::testing {

using detail::Tape;
using Sides = std::vector<Interval>;

class Kernels {
 public:
  Kernels(const detail::Model& model, const Sides& parameters, const detail::DataRows& data = {});
  Kernels(const Kernels&) = delete;
  Kernels& operator=(const Kernels&) = delete;
  ~Kernels();

  [[nodiscard]] const detail::Program& program() const;

  // The inputs and outputs are those of graph/tape.hpp. Each call takes the next lane, and leaves
  // earlier boxes in the others.
  Sides run(Tape tape, const Sides& inputs);

  // Each residual on the box, followed by its gradient; and first the constant k alone.
  std::vector<Sides> residuals(const Sides& box);

  // From the outputs of Tape::hessian, for j ≤ i.
  [[nodiscard]] Interval hessian_entry(const Sides& outputs, int i, int j) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace kiteopt::testing
