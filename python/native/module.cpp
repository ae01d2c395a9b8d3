// The module kiteopt._native. Only the package uses it. Arrays come as buffers and leave as bytes,
// so that it suits every version of NumPy.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>

#include "cli/progress_line.hpp"
#include "fit/fit_and_report.hpp"
#include "task.hpp"

namespace kiteopt::detail::python {
namespace {

namespace py = pybind11;

template <class T>
std::vector<T> values_of(const py::buffer& array) {
  const py::buffer_info info = array.request();
  if (info.itemsize != sizeof(T) || PyBuffer_IsContiguous(info.view(), 'C') == 0)
    throw std::invalid_argument("kiteopt: an array has the wrong layout");
  const T* const first = static_cast<const T*>(info.ptr);
  return {first, first + info.size};
}

py::bytearray bytes_of(const std::vector<NodeId>& ids) {
  return {reinterpret_cast<const char*>(ids.data()), ids.size() * sizeof(NodeId)};
}

py::bytearray constants(Tracer& tracer, const py::buffer& numbers) {
  std::vector<NodeId> ids;
  for (const double number : values_of<double>(numbers)) ids.push_back(tracer.constant(number));
  return bytes_of(ids);
}

// The operands stand one array after another.
py::bytearray apply_to_all(Tracer& tracer, Op op, const py::buffer& operands) {
  std::vector<NodeId> ids = values_of<NodeId>(operands);
  const std::size_t count = ids.size() / static_cast<std::size_t>(traits(op).arity);
  for (std::size_t k = 0; k < count; ++k)
    ids[k] = tracer.operate(op, ids[k], ids[(k + count) % ids.size()],
                            ids[(k + 2 * count) % ids.size()]);
  ids.resize(count);
  return bytes_of(ids);
}

// Each run of `length` operands becomes one node.
py::bytearray fold(Tracer& tracer, Op op, const py::buffer& operands, std::size_t length) {
  std::vector<NodeId> ids;
  std::size_t k = 0;
  for (const NodeId id : values_of<NodeId>(operands)) {
    if (k++ % length == 0) {
      ids.push_back(id);
    } else {
      ids.back() = tracer.apply(op, ids.back(), id, no_node);
    }
  }
  return bytes_of(ids);
}

using Pairs = std::vector<std::pair<double, double>>;

Box box_of(const Pairs& sides) {
  std::vector<Bounds> box;
  box.reserve(sides.size());
  for (const auto& [lower, upper] : sides) box.push_back({lower, upper});
  return box;
}

py::object pair_of(Interval range) {
  return range.is_empty() ? py::object(py::none()) : py::make_tuple(range.lower(), range.upper());
}

py::list list_of(const std::vector<Interval>& box) {
  py::list sides;
  for (const Interval side : box) sides.append(pair_of(side));
  return sides;
}

// Under the names of kiteopt.Result.
py::dict fields_of(const Result& result, const Subject& subject) {
  using namespace py::literals;
  py::list minimizers;
  for (const Minimizer& each : result.minimizers)
    minimizers.append(py::make_tuple(list_of(each.box), each.unique));
  py::list constraints;
  for (const Result::Constraint& each : result.constraints)
    constraints.append(
        py::make_tuple(pair_of(each.value), each.active, each.undecided, each.violation));
  std::string text;
  write_text_report(result, subject, [&text](std::string_view part) { text += part; });
  const Stats& stats = result.stats;
  py::dict fields("status"_a = status_name(result.status), "reason"_a = reason_name(result.reason),
                  "message"_a = explanation(result), "minimum"_a = pair_of(result.minimum),
                  "x"_a = result.best_point, "minimizers"_a = minimizers,
                  "best_box"_a = list_of(result.best_box), "constraints"_a = constraints,
                  "maximized"_a = result.maximized, "narrowed"_a = result.narrowed,
                  "notes"_a = notes_of(result, subject),
                  "stats"_a = py::make_tuple(stats.boxes, stats.function, stats.gradient,
                                             stats.hessian, stats.max_list, stats.seconds),
                  "text"_a = text);
  if (subject.fit) {
    fields["standard_errors"] = subject.fit->standard_errors;
    fields["correlations"] = subject.fit->correlations;
    fields["warnings"] = subject.fit->warnings;
  }
  return fields;
}

// Returns the result's fields, and the exception that ended the search, or None. `write` may be
// None too, and so may `watch`, which gets the fields of each Progress and says whether to go on.
py::tuple run(Task& task, Request request, const std::optional<py::capsule>& solver,
              const py::object& watch, const py::object& write, bool terminal) {
  py::object error = py::none();
  py::dict fields;
  ProgressLine line(write.is_none(), terminal, [&write](const std::string& text) { write(text); });
  request.options.progress = [&](const Progress& progress) {
    const py::gil_scoped_acquire held;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      line.update(progress);
      return watch.is_none() ||
             watch(pair_of(progress.minimum), progress.boxes, progress.open_boxes, progress.seconds)
                 .cast<bool>();
    } catch (const py::error_already_set& raised) {
      error = raised.value();
      return false;
    }
  };
  request.quiet = true;
  request.take = [&](const Result& result, const Subject& subject) {
    const py::gil_scoped_acquire held;
    line.close();
    fields = fields_of(result, subject);
    if (!result.checkpoint_error.empty()) fields["checkpoint_error"] = result.checkpoint_error;
  };
  const Task::Solver compiled =
      solver ? reinterpret_cast<Task::Solver>(solver->get_pointer()) : nullptr;
  {
    const py::gil_scoped_release released;
    task.run(std::move(request), compiled);
  }
  return py::make_tuple(fields, error);
}

void add_tracer(py::module_& module) {
  py::enum_<Op> operations(module, "Op", py::module_local());
#define KITEOPT_NAME(op, Type) operations.value(#op, Op::op);
  KITEOPT_OPERATIONS(KITEOPT_NAME)
#undef KITEOPT_NAME
  py::class_<Tracer>(module, "Tracer", py::module_local())
      .def(py::init<int>())
      .def("constant", &Tracer::constant)
      .def("constants", constants)
      .def("apply", &Tracer::operate)
      .def("is_truth", &Tracer::is_truth)
      .def("apply_to_all", apply_to_all)
      .def("fold", fold)
      .def("require", &Tracer::require)
      .def("require_integer", &Tracer::require_integer);
}

void add_request(py::module_& module) {
  py::class_<Options>(module, "Options", py::module_local())
      .def_readwrite("abs_tol", &Options::abs_tol)
      .def_readwrite("rel_tol", &Options::rel_tol)
      .def_readwrite("x_tol", &Options::x_tol)
      .def_readwrite("equality_tol", &Options::equality_tol)
      .def_readwrite("value_only", &Options::value_only)
      .def_readwrite("threads", &Options::threads)
      .def_readwrite("time_limit", &Options::time_limit)
      .def_readwrite("memory_limit", &Options::memory_limit)
      .def_readwrite("checkpoint", &Options::checkpoint)
      .def_readwrite("checkpoint_interval", &Options::checkpoint_interval)
      .def_readwrite("start", &Options::start);
  py::class_<Request>(module, "Request", py::module_local())
      .def(py::init([](bool fit, std::string page, std::string title) {
        Request request = fit ? fit_request() : Request();
        request.options.threads = Options().threads;
        request.report.path = std::move(page);
        request.title = std::move(title);
        return request;
      }))
      .def_readwrite("options", &Request::options)
      .def_readwrite("absolute_sigma", &Request::absolute_sigma);
}

void add_task(py::module_& module) {
  using Named = std::vector<std::pair<std::string, py::buffer>>;
  py::class_<Task>(module, "Task", py::module_local())
      .def(py::init([](Tracer& tracer, const Pairs& box, NodeId objective, bool maximize) {
        return Task(tracer, box_of(box), objective, maximize);
      }))
      .def(py::init([](Tracer& tracer, const Pairs& box, std::vector<std::string> unknowns,
                       const py::buffer& predicted, const py::buffer& observed,
                       const py::buffer& sigma, const Named& independent) {
        Measurements given{
            {"y", values_of<double>(observed)}, {"sigma", values_of<double>(sigma)}, {}};
        for (const auto& [name, values] : independent)
          given.independent.push_back({name, values_of<double>(values)});
        return Task(tracer, box_of(box), std::move(unknowns), values_of<NodeId>(predicted),
                    std::move(given));
      }))
      .def("source", &Task::source)
      .def("run", run);
  module.def("load", [](const std::string& library) {
    return py::capsule(reinterpret_cast<void*>(Task::load(library)));
  });
}

}  // namespace
}  // namespace kiteopt::detail::python

PYBIND11_MODULE(_native, module) {
  module.attr("version") = kiteopt::detail::version();
  kiteopt::detail::python::add_tracer(module);
  kiteopt::detail::python::add_request(module);
  kiteopt::detail::python::add_task(module);
}
