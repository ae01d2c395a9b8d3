// The stochastic search on a Python function of numbers. It keeps the interpreter lock.
#include <pybind11/stl.h>

#include "kiteopt/stochastic/black_box.hpp"
#include "tracer_bindings.hpp"

namespace kiteopt::detail::python {
namespace {

// The function gets the bytes of a point.
py::tuple search_function(const py::object& function, const py::buffer& box,
                          const SearchOptions& options) {
  const auto evaluate = [&](std::span<const double> point, std::span<double> /*gradient*/) {
    const py::bytearray bytes(reinterpret_cast<const char*>(point.data()), point.size_bytes());
    return call(function, bytes).cast<double>();
  };
  const SearchResult found = search_black_box({evaluate, false}, box_of(box), options);
  return py::make_tuple(found.best_value, found.points, found.stats.evaluations,
                        found.stats.seconds);
}

}  // namespace

void add_search(py::module_& module) {
  py::class_<SearchOptions>(module, "SearchOptions", py::module_local())
      .def(py::init<>())
      .def_readwrite("max_evaluations", &SearchOptions::max_evaluations)
      .def_readwrite("time_limit", &SearchOptions::time_limit)
      .def_readwrite("seed", &SearchOptions::seed)
      .def_readwrite("samples", &SearchOptions::samples)
      .def_readwrite("cluster_radius", &SearchOptions::cluster_radius)
      .def_readwrite("value_tol", &SearchOptions::value_tol);
  module.def("search", search_function);
}

}  // namespace kiteopt::detail::python
