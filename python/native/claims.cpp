// kiteopt.prove: from the traced truths to the fields of a verdict.
#include <pybind11/stl.h>

#include <optional>
#include <utility>

#include "builder/builder.hpp"
#include "claims/prove.hpp"
#include "io/parameters/parameters.hpp"
#include "io/report/claim_report.hpp"
#include "tracer_bindings.hpp"

namespace kiteopt::detail::python {
namespace {

// That all the truths hold. It takes the tracer's graph.
claims::Claim claim_of(Tracer& tracer, Box box, std::span<const NodeId> truths) {
  Model model{.graph = std::exchange(tracer.graph, {}), .variables = static_cast<int>(box.size())};
  Graph& graph = model.graph;
  NodeId all = graph.constant(1);
  for (const NodeId truth : truths) all = graph.apply(Op::min, all, truth);
  auto [truth, conditions] =
      take_apart(graph, complete_powers(graph, chain_of(graph, all, tracer.conditions), box));
  return {std::move(model), truth, std::move(conditions), std::move(box), true};
}

// Under the names of kiteopt.Verdict.
py::dict verdict_fields(const claims::Verdict& verdict, const std::vector<std::string>& names) {
  using namespace py::literals;
  std::string text;
  io::write_claim_text(verdict, {names, {}, {}}, [&text](std::string_view part) { text += part; });
  py::list box;
  for (const Interval side : verdict.place.box) box.append(pair_of(side));
  return py::dict("status"_a = io::status_name(verdict.truth),
                  "reason"_a = io::reason_name(verdict), "message"_a = io::explanation(verdict),
                  "x"_a = verdict.place.point, "box"_a = box, "margin"_a = pair_of(verdict.margin),
                  "boxes"_a = verdict.boxes, "seconds"_a = verdict.seconds,
                  "certificate"_a = verdict.certificate.file,
                  "certificate_error"_a = verdict.certificate.error, "text"_a = text);
}

py::dict prove_claim(LimitedTracer& traced, const py::buffer& box, const py::buffer& truths,
                     Options options) {
  claims::Claim claim = traced.limits.enforce(
      0, [&] { return claim_of(traced.tracer, box_of(box), entries_of<NodeId>(truths)); });
  traced.limits.limits.leave_rest_to(options);
  options.certificate_names = io::entry_names({}, claim.box.size(), 'x');
  std::optional<py::error_already_set> error;
  claims::Verdict verdict;
  {
    const GilReleased gil;
    options.progress = [&](const Progress& /*progress*/) {
      return gil.holding([&] {
        if (!error && PyErr_CheckSignals() != 0) error.emplace();
        return !error;
      });
    };
    Limits limits(options);
    const LimitsInForce checked(&limits);
    verdict = claims::prove(std::move(claim), options, limits);
  }
  if (error) throw py::error_already_set(*error);
  return verdict_fields(verdict, options.certificate_names);
}

}  // namespace

void add_claims(py::module_& module) {
  module.def("prove", prove_claim);
  module.def("unexamined", [](const Options& options, const CallLimits& limits) {
    return verdict_fields(claims::unexamined(options, limits.reached()), {});
  });
}

}  // namespace kiteopt::detail::python
