// The module kiteopt._native. Only the package uses it. Arrays come as buffers and leave as bytes,
// so that it suits every version of NumPy.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <optional>
#include <utility>

#include "call_limits.hpp"
#include "core/losses.hpp"
#include "gil.hpp"
#include "io/cli/progress_line.hpp"
#include "io/fit/fit_and_report.hpp"
#include "io/fit/quantiles.hpp"
#include "io/parameters/parameters.hpp"
#include "task.hpp"
#include "tracer_bindings.hpp"

namespace kiteopt::detail::python {
namespace {

// Runs the handlers of pending signals. It needs the interpreter lock.
void raise_if_interrupted() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

py::list list_of(const std::vector<Interval>& box) {
  py::list sides;
  for (const Interval side : box) sides.append(pair_of(side));
  return sides;
}

py::list list_of(const std::vector<Minimizer>& clusters) {
  py::list boxes;
  for (const Minimizer& each : clusters)
    boxes.append(py::make_tuple(list_of(each.box), each.unique));
  return boxes;
}

// Under the names of kiteopt.Result.
py::dict fields_of(const Result& result, const io::Subject& subject) {
  using namespace py::literals;
  py::list constraints;
  for (const Result::Constraint& each : result.constraints)
    constraints.append(
        py::make_tuple(pair_of(each.value), each.active, each.undecided, each.violation));
  std::string text;
  io::write_text_report(result, subject, [&text](std::string_view part) { text += part; });
  const Stats& stats = result.stats;
  py::dict fields("status"_a = io::status_name(result.status),
                  "reason"_a = io::reason_name(result.reason),
                  "message"_a = io::explanation(result), "minimum"_a = pair_of(result.minimum),
                  "x"_a = result.best_point, "minimizers"_a = list_of(result.minimizers),
                  "best_box"_a = list_of(result.best_box), "constraints"_a = constraints,
                  "maximized"_a = result.maximized, "narrowed"_a = result.narrowed,
                  "notes"_a = io::notes_of(result, subject),
                  "stats"_a = py::make_tuple(stats.boxes, stats.function, stats.gradient,
                                             stats.hessian, stats.max_list, stats.seconds),
                  "text"_a = text);
  py::list exists;
  for (const Minimizer& each : result.minimizers) exists.append(each.exists);
  py::list paving;
  for (const std::vector<Interval>& box : result.paving) paving.append(list_of(box));
  fields["exists"] = exists;
  fields["paving"] = paving;
  fields["feasibility_tol"] = result.feasibility_tol;
  fields["multipliers"] = result.multipliers;
  fields["multiplier_enclosures"] = list_of(result.multiplier_enclosures);
  fields["conflict"] = result.conflict;
  fields["ray"] = result.ray;
  fields["certificate"] = result.certificate.file;
  fields["certificate_error"] = result.certificate.error;
  fields["proved_within"] = list_of(result.proved_within);
  fields["minimizers_within"] = list_of(result.minimizers_within);
  if (!result.proved_within.empty())
    fields["within_text"] =
        io::box_text(result.proved_within, result.best_point, subject.variables);
  if (subject.options.standard_errors && !subject.fit) fields["covariance"] = result.covariance;
  if (subject.fit && subject.fit->statistics) {
    const auto& [freedom, has_known_variance, reduced, aic, bic] = *subject.fit->statistics;
    fields["degrees_of_freedom"] = freedom;
    fields["has_known_variance"] = has_known_variance;
    fields["reduced_chi_square"] = reduced;
    fields["aic"] = aic;
    fields["bic"] = bic;
  }
  if (subject.fit) {
    fields["tied"] = subject.fit->tied;
    fields["standard_errors"] = subject.fit->standard_errors;
    fields["correlations"] = subject.fit->correlations;
    fields["warnings"] = subject.fit->warnings;
  }
  return fields;
}

// The fields of a call that ended before it had a task. `names` may be empty.
py::dict unsearched_fields(const io::Request& request, const CallLimits& limits,
                           const py::buffer& sides, const std::vector<std::string>& names,
                           bool maximize) {
  const Reason why = limits.reached() == Reason::none ? Reason::interrupt : limits.reached();
  const Box box = box_of(sides);
  const io::Subject subject{
      names.empty() ? io::entry_names({}, box.size(), 'x') : names, {}, request.options};
  return fields_of(unsearched(box, request.options, maximize, why), subject);
}

// Returns the result's fields, and the exception that ended the search, or None. `write` may be
// None too, and so may `watch`, which gets the fields of each Progress and says whether to go on.
py::tuple run(Task& task, io::Request request, const std::optional<py::capsule>& solver,
              const py::object& watch, const py::object& write, bool terminal) {
  py::object error = py::none();
  py::dict fields;
  io::ProgressLine line(write.is_none(), terminal,
                        [&write](const std::string& text) { call(write, text); });
  const Task::Solver compiled =
      solver ? reinterpret_cast<Task::Solver>(solver->get_pointer()) : nullptr;
  {
    const GilReleased gil;
    request.options.progress = [&](const Progress& progress) {
      return gil.holding([&] {
        try {
          raise_if_interrupted();
          line.update(progress);
          return watch.is_none() || call(watch, pair_of(progress.minimum), progress.boxes,
                                         progress.open_boxes, progress.seconds)
                                        .cast<bool>();
        } catch (const py::error_already_set& raised) {
          error = raised.value();
          return false;
        }
      });
    };
    request.quiet = true;
    request.take = [&](const Result& result, io::Subject& subject) {
      gil.holding([&] {
        line.close();
        fields = fields_of(result, subject);
        if (!result.checkpoint_error.empty()) fields["checkpoint_error"] = result.checkpoint_error;
      });
    };
    task.run(std::move(request), compiled);
  }
  return py::make_tuple(fields, error);
}

// Returns the threshold, the enclosures of the lower and of the upper ends, which are settled, and
// the finite box.
py::tuple intervals(Task& task, double level, std::optional<double> time_limit) {
  std::optional<py::error_already_set> error;
  io::ProfileIntervals found;
  {
    const GilReleased gil;
    found = task.intervals(level, time_limit, [&](const Progress& /*progress*/) {
      return gil.holding([&] {
        if (!error && PyErr_CheckSignals() != 0) error.emplace();
        return !error;
      });
    });
  }
  if (error) throw py::error_already_set(*error);
  return py::make_tuple(found.threshold, list_of(found.lower_ends), list_of(found.upper_ends),
                        found.is_settled, list_of(found.within));
}

void add_limits(py::module_& module) {
  // Like KeyboardInterrupt, it passes the `except Exception` of a traced function.
  py::register_local_exception<LimitReached>(module, "LimitReached", PyExc_BaseException);
  py::class_<CallLimits>(module, "CallLimits", py::module_local())
      .def(py::init([](const Options& options) {
        return std::make_unique<CallLimits>(options, raise_if_interrupted);
      }))
      .def("check", [](CallLimits& limits) { limits.enforce(0, [] {}); })
      .def("seconds_left", [](const CallLimits& call) { return call.limits.seconds_left(); })
      .def("leave_rest_to",
           [](CallLimits& call, Options& options) { call.limits.leave_rest_to(options); });
  module.def("unsearched", unsearched_fields);
}

void add_request(py::module_& module) {
  module.attr("automatic") = Options::automatic;
  py::class_<Options>(module, "Options", py::module_local())
      .def(py::init<>())
      .def_readwrite("abs_tol", &Options::abs_tol)
      .def_readwrite("rel_tol", &Options::rel_tol)
      .def_readwrite("x_tol", &Options::x_tol)
      .def_readwrite("equality_tol", &Options::equality_tol)
      .def_readwrite("feasibility_tol", &Options::feasibility_tol)
      .def_readwrite("value_only", &Options::value_only)
      .def_readwrite("threads", &Options::threads)
      .def_readwrite("time_limit", &Options::time_limit)
      .def_readwrite("memory_limit", &Options::memory_limit)
      .def_readwrite("box_limit", &Options::box_limit)
      .def_readwrite("checkpoint", &Options::checkpoint)
      .def_readwrite("certificate", &Options::certificate)
      .def_readwrite("checkpoint_interval", &Options::checkpoint_interval)
      .def_readwrite("standard_errors", &Options::standard_errors)
      .def_readwrite("start", &Options::start);
  py::class_<io::Request>(module, "Request", py::module_local())
      .def(py::init([](bool fit, std::string page, std::string title) {
        io::Request request = fit ? io::fit_request() : io::Request();
        request.options.threads = Options().threads;
        request.report.path = std::move(page);
        request.title = std::move(title);
        return request;
      }))
      .def("copy", [](const io::Request& request) { return request; })
      .def_readwrite("options", &io::Request::options)
      .def_readwrite("absolute_sigma", &io::Request::absolute_sigma);
}

void add_task(py::module_& module) {
  using Named = std::vector<std::pair<std::string, py::buffer>>;
  py::class_<Task>(module, "Task", py::module_local())
      .def(py::init(
          [](LimitedTracer& traced, const py::buffer& box, NodeId objective, bool maximize) {
            return traced.limits.enforce(
                0, [&] { return Task(traced.tracer, box_of(box), objective, maximize); });
          }))
      .def(py::init([](LimitedTracer& traced, const py::buffer& box,
                       std::vector<std::string> unknowns, const py::buffer& predicted,
                       const py::buffer& observed, const py::buffer& sigma,
                       const Named& independent, const std::string& loss, double loss_scale) {
        return traced.limits.enforce(0, [&] {
          Measurements given{
              {"y", values_of<double>(observed)}, {"sigma", values_of<double>(sigma)}, {}};
          for (const auto& [name, values] : independent)
            given.independent.push_back({name, values_of<double>(values)});
          return Task(traced.tracer, box_of(box), std::move(unknowns), values_of<NodeId>(predicted),
                      std::move(given), loss_named(loss), loss_scale);
        });
      }))
      .def("source", &Task::source)
      .def("with_observed",
           [](const Task& task, const py::buffer& observed) {
             return task.with_observed(values_of<double>(observed));
           })
      .def("run", run)
      .def("intervals", intervals);
  module.def("critical_value", io::critical_value);
  module.def("load", [](const std::string& library) {
    return py::capsule(reinterpret_cast<void*>(Task::load(library)));
  });
}

}  // namespace
}  // namespace kiteopt::detail::python

PYBIND11_MODULE(_native, module) {
  module.attr("version") = kiteopt::detail::io::version();
  kiteopt::detail::python::add_request(module);
  kiteopt::detail::python::add_limits(module);
  kiteopt::detail::python::add_tracer(module);
  kiteopt::detail::python::add_rounded_formula(module);
  kiteopt::detail::python::add_task(module);
  kiteopt::detail::python::add_search(module);
  kiteopt::detail::python::add_claims(module);
}
