#include "graph/kernels.hpp"

#include <algorithm>
#include <optional>

#include "core/interpreter.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/kernel/machine.hpp"

namespace kiteopt::testing {

using detail::NativeLanes;

struct Kernels::Parts {
  detail::Program program;
  detail::Interpreted code{program};
  std::optional<detail::Machine<detail::Interpreted, detail::Intervals<NativeLanes>>> machine{};
  int lane = 0;

  template <Tape tape>
  Sides run(const Sides& inputs) {
    for (std::size_t i = 0; i < inputs.size(); ++i) set_lane(machine->inputs()[i], lane, inputs[i]);
    const auto results =
        detail::with_upward_rounding([&] { return machine->template run<tape>(); });
    Sides outputs;
    for (int i = 0; tape < Tape::residuals && i < program.layout[tape].outputs; ++i)
      outputs.push_back(detail::lane(results.at(i), lane));
    return outputs;
  }
};

Kernels::Kernels(const detail::Model& model, const Sides& parameters, const detail::DataRows& data)
    : parts_(std::make_unique<Parts>()) {
  constexpr detail::Wanted all{.hessian = true,
                               .contraction = true,
                               .gradient_contraction = true,
                               .residuals = true,
                               .relaxation = true};
  parts_->program = compile(rolled_and_simplified(model), all);
  detail::with_upward_rounding([&] {
    parts_->machine.emplace(
        parts_->code, bind_constants(program().layout, parts_->code.tables(), parameters, data));
  });
  std::fill_n(parts_->machine->inputs(), 2 * model.variables + 1, detail::exactly(NativeLanes{}));
}

Kernels::~Kernels() = default;

const detail::Program& Kernels::program() const { return parts_->program; }

Sides Kernels::run(Tape tape, const Sides& inputs) {
  parts_->lane = (parts_->lane + 1) % detail::width_of<NativeLanes>;
  switch (tape) {
    case Tape::gradient: return parts_->run<Tape::gradient>(inputs);
    case Tape::hessian: return parts_->run<Tape::hessian>(inputs);
    case Tape::contraction: return parts_->run<Tape::contraction>(inputs);
    case Tape::gradient_contraction: return parts_->run<Tape::gradient_contraction>(inputs);
    case Tape::relaxation: return parts_->run<Tape::relaxation>(inputs);
    default: return parts_->run<Tape::value>(inputs);
  }
}

std::vector<Sides> Kernels::residuals(const Sides& box) {
  const auto& machine = *parts_->machine;
  std::vector<Sides> all(1);
  const auto collect = [&](int count, auto output) {
    std::size_t next = 1;
    for (int k = 0; k < program().layout.residuals; ++k) {
      const int loop = program().residual_loops[k];
      for (int row = 0; row < (loop == 0 ? 1 : machine.rows_of(loop)); ++row, ++next) {
        all.resize(std::max(all.size(), next + 1));
        for (int i = 0; i < count; ++i)
          all[next].push_back(lane(output(k, i, loop)[row], parts_->lane));
      }
    }
  };
  parts_->run<Tape::residual_values>(box);
  const auto values = machine.outputs<Tape::residual_values>();
  all[0].push_back(lane(values.value(), parts_->lane));
  collect(1, [&](int k, int /*i*/, int loop) { return values.residual(k, loop); });
  parts_->run<Tape::residuals>(box);
  collect(program().layout.variables, [&](int k, int i, int loop) {
    return machine.outputs<Tape::residuals>().residual_derivative(k, i, loop);
  });
  return all;
}

Interval Kernels::hessian_entry(const Sides& outputs, int i, int j) const {
  const int place = program().row_end[i] - 1 - (i - j);
  if (i > 0 && place < program().row_end[i - 1]) return 0.0;
  return *(outputs.begin() + 2 + program().layout.variables + place);
}

}  // namespace kiteopt::testing
