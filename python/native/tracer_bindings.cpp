#include "tracer_bindings.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "rounded_formula.hpp"

namespace kiteopt::detail::python {
namespace {

template <class Value, class... Arguments>
auto limited(Value (Tracer::*method)(Arguments...)) {
  return [method](LimitedTracer& self, Arguments... arguments) {
    return self.limits.enforce(0, [&] { return (self.tracer.*method)(arguments...); });
  };
}

// Comes before an array of so many entries is allocated.
void reserve(LimitedTracer& self, double entries, std::size_t bytes_each) {
  Tracer::check_array_size(entries);
  self.limits.enforce(static_cast<std::size_t>(std::max(entries, 0.0)) * bytes_each, [] {});
}

py::bytearray constants(LimitedTracer& self, const py::buffer& array) {
  const auto numbers = entries_of<double>(array);
  return self.array_of(numbers.size(),
                       [&](std::size_t k) { return self.tracer.constant(numbers[k]); });
}

// The operands stand one array after another.
py::bytearray apply_to_all(LimitedTracer& self, Op op, const py::buffer& operands) {
  const auto ids = entries_of<NodeId>(operands);
  const std::size_t count = ids.size() / static_cast<std::size_t>(traits(op).arity);
  return self.array_of(count, [&](std::size_t k) {
    return self.tracer.apply(op, ids[k], ids[(k + count) % ids.size()],
                             ids[(k + 2 * count) % ids.size()]);
  });
}

// The operands from starts[k] up to starts[k + 1] become node k. If there are none, it is `empty`.
py::bytearray fold(LimitedTracer& self, Op op, const py::buffer& operands, const py::buffer& runs,
                   NodeId empty) {
  const auto ids = entries_of<NodeId>(operands);
  const auto starts = entries_of<int>(runs);
  if (starts.empty() || starts.front() != 0 || !std::ranges::is_sorted(starts) ||
      std::cmp_greater(starts.back(), ids.size()))
    throw std::invalid_argument("kiteopt: an array has the wrong layout");
  return self.array_of(starts.size() - 1, [&](std::size_t k) {
    if (starts[k] == starts[k + 1]) return empty;
    NodeId folded = ids[starts[k]];
    for (int i = starts[k] + 1; i < starts[k + 1]; ++i)
      folded = self.tracer.apply(op, folded, ids[i], no_node);
    return folded;
  });
}

Array<NodeId> nodes_in(const py::buffer& array) {
  Array<NodeId> nodes;
  for (const NodeId id : entries_of<NodeId>(array)) nodes.push(id);
  return nodes;
}

py::bytearray bytes_of(LimitedTracer& self, const Array<NodeId>& nodes) {
  return self.array_of(static_cast<std::size_t>(nodes.size()),
                       [&](std::size_t k) { return nodes[static_cast<int>(k)]; });
}

// None if the function has to run again, and else its joined outputs.
py::object end_run(LimitedTracer& self, const py::buffer& outputs) {
  Array<NodeId> nodes = nodes_in(outputs);
  if (self.limits.enforce(0, [&] { return self.tracer.needs_another_run(nodes); }))
    return py::none();
  return bytes_of(self, nodes);
}

py::bytearray finish(LimitedTracer& self, const py::buffer& outputs) {
  Array<NodeId> nodes = nodes_in(outputs);
  self.limits.enforce(0, [&] { self.tracer.finish(nodes); });
  return bytes_of(self, nodes);
}

// The truths, the first branches and the second ones stand one array after another.
py::bytearray join_all(LimitedTracer& self, const py::buffer& operands) {
  const auto ids = entries_of<NodeId>(operands);
  const std::size_t count = ids.size() / 3;
  return self.array_of(count, [&](std::size_t k) {
    return self.tracer.join(ids[k], ids[k + count], ids[k + 2 * count]);
  });
}

void note_moduli(LimitedTracer& self, const py::buffer& nodes) {
  for (const NodeId id : entries_of<NodeId>(nodes)) self.tracer.note_modulus(id);
}

void require_defined(LimitedTracer& self, const py::buffer& nodes) {
  self.limits.enforce(0, [&] {
    for (const NodeId id : entries_of<NodeId>(nodes)) self.tracer.require_defined(id);
  });
}

bool are_truths(const LimitedTracer& self, const py::buffer& nodes) {
  return std::ranges::all_of(entries_of<NodeId>(nodes),
                             [&](NodeId id) { return self.tracer.is_truth(id); });
}

void check_finite(const LimitedTracer& self, const py::buffer& nodes) {
  for (const NodeId id : entries_of<NodeId>(nodes)) self.tracer.check_finite(id);
}

// The index and the enclosure of the first output whose computed value lies outside that, or None.
// A value that is not finite tells nothing.
py::object first_mismatch(RoundedFormula& formula, CallLimits& limits, const py::buffer& point,
                          const py::buffer& computed, const Precision& precision) {
  const auto values = entries_of<double>(computed);
  const std::vector<Interval> enclosures = limits.enforce(values.size() * sizeof(Interval), [&] {
    return formula.enclose(entries_of<double>(point), precision);
  });
  if (values.size() != enclosures.size())
    throw std::invalid_argument("kiteopt: an array has the wrong layout");
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isfinite(values[k]) && !enclosures[k].contains(values[k]))
      return py::make_tuple(k, enclosures[k].lower(), enclosures[k].upper());
  }
  return py::none();
}

}  // namespace

Box box_of(const py::buffer& array) {
  const auto ends = entries_of<double>(array);
  std::vector<Bounds> box;
  box.reserve(ends.size() / 2);
  for (std::size_t k = 0; k + 1 < ends.size(); k += 2) box.push_back({ends[k], ends[k + 1]});
  return box;
}

void add_tracer(py::module_& module) {
  py::register_local_exception<TooManyPaths>(module, "TooManyPaths");
  module.attr("most_paths") = most_paths;
  module.attr("most_forks") = most_forks;
  py::enum_<Op> operations(module, "Op", py::module_local());
#define KITEOPT_NAME(op, Type) operations.value(#op, Op::op);
  KITEOPT_OPERATIONS(KITEOPT_NAME)
#undef KITEOPT_NAME
  py::class_<LimitedTracer>(module, "Tracer", py::module_local())
      .def(py::init<CallLimits&, const py::buffer&>(), py::keep_alive<1, 2>())
      .def("reserve", reserve)
      .def("constant", limited(&Tracer::constant))
      .def("constants", constants)
      .def("apply", limited(&Tracer::apply))
      .def("apply_to_all", apply_to_all)
      .def("fold", fold)
      .def("note_moduli", note_moduli)
      .def("nowhere", [](LimitedTracer& self) { return defined_nowhere(self.tracer.graph); })
      .def("begin_paths", limited(&Tracer::begin_paths))
      .def("end_paths", [](LimitedTracer& self) { self.tracer.end_paths(); })
      .def("decide", limited(&Tracer::decide))
      .def("has_branched", [](const LimitedTracer& self) { return self.tracer.has_branched(); })
      .def("require_defined", require_defined)
      .def("end_run", end_run)
      .def("join_all", join_all)
      .def("finish", finish)
      .def("are_truths", are_truths)
      .def("check_finite", check_finite)
      .def("require", limited(&Tracer::require))
      .def("require_integer", limited(&Tracer::require_integer));
}

void add_rounded_formula(py::module_& module) {
  py::class_<Precision>(module, "Precision", py::module_local())
      .def(py::init<double, double, double, bool>());
  py::class_<RoundedFormula>(module, "RoundedFormula", py::module_local())
      .def(py::init([](LimitedTracer& traced, const py::buffer& outputs) {
        return traced.limits.enforce(
            0, [&] { return RoundedFormula(traced.tracer.graph, values_of<NodeId>(outputs)); });
      }))
      .def("first_mismatch", first_mismatch);
}

}  // namespace kiteopt::detail::python
