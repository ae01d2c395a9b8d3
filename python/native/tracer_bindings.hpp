// What Python sees of the tracer, and of the enclosure that checks a trace.
#pragma once

#include <pybind11/pybind11.h>

#include <span>
#include <stdexcept>
#include <vector>

#include "call_limits.hpp"
#include "gil.hpp"
#include "tracer.hpp"

namespace kiteopt::detail::python {

namespace py = pybind11;

// The entries of an array, which must outlive the span.
template <class T>
std::span<const T> entries_of(const py::buffer& array) {
  const py::buffer_info info = array.request();
  if (info.itemsize != sizeof(T) || PyBuffer_IsContiguous(info.view(), 'C') == 0)
    throw std::invalid_argument("kiteopt: an array has the wrong layout");
  return {static_cast<const T*>(info.ptr), static_cast<std::size_t>(info.size)};
}

template <class T>
std::vector<T> values_of(const py::buffer& array) {
  const std::span<const T> entries = entries_of<T>(array);
  check_limits(entries.size_bytes());
  return {entries.begin(), entries.end()};
}

// The array has a lower and an upper bound for each variable.
Box box_of(const py::buffer& array);

// None for the empty interval.
inline py::object pair_of(Interval range) {
  return range.is_empty() ? py::object(py::none()) : py::make_tuple(range.lower(), range.upper());
}

template <class... Arguments>
py::object call(const py::object& function, Arguments... arguments) {
  const py::tuple packed = py::make_tuple(arguments...);
  PyObject* const answer =
      sleeping_at_exit([&] { return PyObject_CallObject(function.ptr(), packed.ptr()); });
  if (answer == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(answer);
}

// A tracer whose methods all run under the limits of its call.
struct LimitedTracer {
  LimitedTracer(CallLimits& given, const py::buffer& box)
      : limits(given), tracer(given.enforce(0, [&] { return Tracer(box_of(box)); })) {}

  // The bytes of an array with `node(k)` for each k below `count`.
  template <class MakeNode>
  py::bytearray array_of(std::size_t count, MakeNode node) {
    return limits.enforce(count * sizeof(NodeId), [&] {
      py::bytearray bytes(nullptr, count * sizeof(NodeId));
      auto* const ids = reinterpret_cast<NodeId*>(PyByteArray_AsString(bytes.ptr()));
      for (std::size_t k = 0; k < count; ++k) ids[k] = node(k);
      return bytes;
    });
  }

  CallLimits& limits;
  Tracer tracer;
};

void add_claims(py::module_& module);
void add_search(py::module_& module);
void add_tracer(py::module_& module);
void add_rounded_formula(py::module_& module);

}  // namespace kiteopt::detail::python
