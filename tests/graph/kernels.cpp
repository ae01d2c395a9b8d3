#include "graph/kernels.hpp"

#include <algorithm>
#include <optional>

#include "core/interpreter.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"

namespace kiteopt::testing {

using detail::NativeLanes;

using Form = detail::AffineFor<detail::Interpreted, NativeLanes>;

struct Kernels::Parts {
  detail::Program program;
  detail::Interpreted code{program};
  std::optional<detail::Machine<detail::Interpreted, detail::Intervals<NativeLanes>>> machine{};
  std::optional<detail::Machine<detail::Interpreted, NativeLanes>> plain{};
  std::optional<detail::Machine<detail::Interpreted, Form>> affine{};
  int lane = 0;

  template <Tape tape>
  Sides run(const Sides& inputs) {
    for (std::size_t i = 0; i < inputs.size(); ++i) set_lane(machine->inputs()[i], lane, inputs[i]);
    const auto results =
        detail::with_upward_rounding([&] { return machine->template run<tape>(); });
    Sides outputs;
    for (int i = 0; i < program.layout[tape].outputs; ++i)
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
    const detail::Constants constants =
        bind_constants(program().layout, parts_->code.tables(), parameters, data);
    parts_->machine.emplace(parts_->code, constants);
    parts_->plain.emplace(parts_->code, constants);
    parts_->affine.emplace(parts_->code, constants);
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
    default: return parts_->run<Tape::value>(inputs);
  }
}

Kernels::AffineValue Kernels::affine_value(const Sides& box, const Sides& point) {
  Sides offsets;
  const auto outputs = detail::with_upward_rounding([&] {
    for (int j = 0; const Interval side : box) {
      const auto range = detail::broadcast<NativeLanes>(side);
      const NativeLanes centre = detail::middle(range);
      const NativeLanes radius = magnitude(range - detail::exactly(centre));
      detail::affine::set_variable(parts_->affine->inputs()[j], j, range, centre, radius);
      const double size = detail::lane(radius, 0);
      const Interval offset = point[offsets.size()] - detail::lane(centre, 0);
      offsets.push_back(size > 0 && size < detail::infinity ? offset / size : Interval());
      ++j;
    }
    return parts_->affine->run<Tape::relaxation>();
  });
  const Form& form = outputs.value();
  AffineValue value{detail::lane(outputs.level(), 0), lane(form.range, 0), Interval::entire()};
  const Interval rest = lane(form.rest, 0);
  if (outputs.symbols() == 0 ||
      !(detail::lane(form.spread, 0) < detail::infinity && rest.lower() <= rest.upper()))
    return value;
  value.at_point = rest;
  for (std::size_t j = 0; j < box.size(); ++j) {
    if ((outputs.symbols() >> j & 1U) != 0)
      value.at_point = value.at_point + detail::lane(form.terms[j].slope, 0) * offsets[j];
  }
  return value;
}

std::vector<std::vector<double>> Kernels::residuals(const Sides& point) {
  auto& machine = *parts_->plain;
  for (int i = 0; const Interval x : point)
    machine.inputs()[i++] = detail::broadcast<NativeLanes>(x.lower());
  std::vector<std::vector<double>> all(1);
  for (int block = 0; block < machine.blocks(); ++block) {
    const auto outputs =
        detail::with_upward_rounding([&] { return machine.run<Tape::residuals>(block); });
    all[0] = {detail::lane(outputs.value(), 0)};
    machine.for_each_residual(block, [&](int k, int loop, int rows) {
      for (int row = 0; row < rows; ++row) {
        all.push_back({detail::lane(outputs.residual(k, loop)[row], 0)});
        for (int i = 0; i < std::ssize(point); ++i)
          all.back().push_back(detail::lane(outputs.residual_derivative(k, i, loop)[row], 0));
      }
    });
  }
  return all;
}

Interval Kernels::hessian_entry(const Sides& outputs, int i, int j) const {
  const int place = program().row_end[i] - 1 - (i - j);
  if (i > 0 && place < program().row_end[i - 1]) return 0.0;
  return *(outputs.begin() + 2 + program().layout.variables + place);
}

}  // namespace kiteopt::testing
