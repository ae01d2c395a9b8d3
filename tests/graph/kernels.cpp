#include "graph/kernels.hpp"

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/kernel/interpreted.hpp"
#include "kiteopt/kernel/machine.hpp"

namespace kiteopt::testing {

using detail::NativeLanes;

struct Kernels::Parts {
  detail::Program program;
  std::vector<detail::Intervals<NativeLanes>> slots;
  int lane = 0;
};

Kernels::Kernels(const detail::Model& model, const Sides& parameters)
    : parts_(std::make_unique<Parts>()) {
  constexpr detail::Wanted all{
      .hessian = true, .contraction = true, .gradient_contraction = true, .residuals = true};
  parts_->program = compile(simplify(model), all);
  const detail::Layout& layout = program().layout;
  parts_->slots.resize(static_cast<std::size_t>(layout.slots));
  const Sides constants = detail::with_upward_rounding(
      [&] { return bind_constants(layout, detail::Interpreted(program()).tables(), parameters); });
  auto slot = parts_->slots.begin() + layout.first_parameter;
  for (const Interval constant : constants) *slot++ = detail::broadcast<NativeLanes>(constant);
}

Kernels::~Kernels() = default;

const detail::Program& Kernels::program() const { return parts_->program; }

Sides Kernels::run(Tape tape, const Sides& inputs) {
  const int k = parts_->lane = (parts_->lane + 1) % detail::width_of<NativeLanes>;
  auto* const slots = parts_->slots.data();
  auto* slot = slots + detail::scratch_slots;
  for (const Interval input : inputs) set_lane(*slot++, k, input);
  const detail::TapeLayout& span = program().layout[tape];
  const detail::Instruction* code = program().code.begin();
  detail::with_upward_rounding([&] { interpret(code + span.begin, code + span.end, slots); });
  Sides outputs;
  outputs.reserve(static_cast<std::size_t>(span.outputs));
  for (int i = 0; i < span.outputs; ++i) {
    outputs.push_back(lane(slots[program().outputs[span.first_output + i]], k));
  }
  return outputs;
}

Interval Kernels::hessian_entry(const Sides& outputs, int i, int j) const {
  const int place = program().row_end[i] - 1 - (i - j);
  if (i > 0 && place < program().row_end[i - 1]) return 0.0;
  return *(outputs.begin() + 2 + program().layout.variables + place);
}

}  // namespace kiteopt::testing
