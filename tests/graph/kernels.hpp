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

  // What Tape::relaxation says of f on a box, and at one point of it.
  struct AffineValue {
    double level;
    Interval range;
    Interval at_point;
  };
  AffineValue affine_value(const Sides& box, const Sides& point);

  // In plain doubles: each residual, followed by its gradient; and first the constant k alone.
  std::vector<std::vector<double>> residuals(const Sides& point);

  // From the outputs of Tape::hessian, for j ≤ i.
  [[nodiscard]] Interval hessian_entry(const Sides& outputs, int i, int j) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace kiteopt::testing
