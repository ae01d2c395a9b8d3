#include "coordinator/stages.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "coordinator/thread_pool.hpp"
#include "core/numbers.hpp"
#include "core/solver/sides.hpp"
#include "core/systems.hpp"
#include "kiteopt/kernel/arguments.hpp"
#include "kiteopt/solver/batch.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::coordinator {
namespace {

std::string text(double value) { return print_double(value); }

std::string text(Interval value) {
  if (!(value.lower() < value.upper() || value.lower() > value.upper()))
    return text(value.lower() + (value.upper() != value.upper() ? value.upper() : 0));
  return "[" + text(value.lower()) + ", " + text(value.upper()) + "]";
}

std::string indexed(const char* name, std::size_t i) {
  return name + ("[" + std::to_string(i) + "]");
}

std::string counted(std::size_t n, const char* thing) {
  return std::to_string(n) + " " + thing + (n == 1 ? "" : "s");
}

[[noreturn]] void refuse(const std::string& why) { throw std::invalid_argument("kiteopt: " + why); }

void require(bool holds, const char* field, double value, const char* allowed) {
  if (!holds) refuse(std::string(field) + " is " + text(value) + ", but must be " + allowed);
}

void check_rounding() {
  const volatile double one = 1;
  const volatile double tiny = std::numeric_limits<double>::denorm_min();
  if (!(one + tiny > one && 0.5 * tiny > 0)) {
    throw std::runtime_error(
        "kiteopt: this processor or emulator does not round upward, so nothing can be proved");
  }
}

void check(const Options& options) {
  require(options.abs_tol >= 0 && options.abs_tol < infinity, "abs_tol", options.abs_tol,
          "finite and at least 0");
  require(options.rel_tol >= 0 && options.rel_tol < infinity, "rel_tol", options.rel_tol,
          "finite and at least 0");
  require(options.equality_tol >= 0 && options.equality_tol < infinity, "equality_tol",
          options.equality_tol, "finite and at least 0");
  require((options.feasibility_tol >= 0 && options.feasibility_tol < infinity) ||
              options.feasibility_tol == Options::automatic,
          "feasibility_tol", options.feasibility_tol, "finite and at least 0, or automatic");
  require(options.x_tol >= 0, "x_tol", options.x_tol, "at least 0");
  require(options.threads >= 0 && options.threads <= most_threads, "threads", options.threads,
          "from 1 to 4096, or 0 for all cores");
  require(options.time_limit >= 0, "time_limit", options.time_limit, "at least 0 seconds");
  require(options.memory_limit >= 0, "memory_limit", options.memory_limit,
          "above 0 MB, or 0 for half the memory");
  require(options.checkpoint_interval >= 0, "checkpoint_interval", options.checkpoint_interval,
          "at least 0 seconds");
}

void check(const Parameters& parameters, std::size_t needed) {
  if (parameters.size() != needed) {
    const std::string missing =
        parameters.size() < needed ? ": " + indexed("p", parameters.size()) + " is missing" : "";
    refuse("parameters has " + counted(parameters.size(), "value") + ", but the objective has " +
           counted(needed, "parameter") + missing);
  }
  for (std::size_t i = 0; i < needed; ++i) {
    const Interval value = parameters[i];
    if (!is_bounded(value) || value.is_empty()) {
      refuse(indexed("parameters", i) + " is " + text(value) + ", but must be a finite number");
    }
  }
}

// A side far from 0 cannot be made narrower than its doubles allow.
double scale_of(Interval side) {
  const double size =
      std::max(side.upper() - side.lower(), 0x1p-20 * std::max(-side.lower(), side.upper()));
  return size > 0 && size < small_scale ? size : 1;
}

Side make_side(const Bounds& bounds, std::size_t i) {
  const auto [lower, upper] = bounds;
  const char* fault = nullptr;
  if (!(lower.lower() <= lower.upper() && upper.lower() <= upper.upper())) {
    fault = "bounds must be numbers, infinities or enclosures, and not NaN";
  } else if (lower.lower() > upper.upper() ||
             (lower.lower() == upper.upper() && !(is_point(lower) && is_point(upper)))) {
    fault = "the lower bound must not exceed the upper";
  } else if (lower.upper() == infinity || upper.lower() == -infinity) {
    fault = "it must hold a finite double";
  }
  if (fault != nullptr)
    refuse(indexed("box", i) + " is {" + text(lower) + ", " + text(upper) + "}, but " + fault);
  const Interval outer{lower.lower(), upper.upper()};
  return {outer,
          {std::clamp(lower.upper(), -largest, outer.upper()),
           std::clamp(upper.lower(), outer.lower(), largest)},
          scale_of(outer)};
}

ConstraintTolerance tolerance_as_written(double nearest, const WrittenBound& written) {
  ConstraintTolerance tolerance(nearest);
  if (written.range.contains(nearest) && is_bounded(written.range)) {
    tolerance.range = written.range;
    tolerance.exact = written.exact;
  }
  return tolerance;
}

// A problem without such a constraint has no such tolerance. One that the solver has chosen is
// printed as a decimal, and so is enclosed.
void set_constraint_tolerances(const Layout& layout, const Options& options, double automatic,
                               Tolerance& tolerance) {
  if (layout.equality_slot == 0 && layout.inequality_slot == 0) return;
  if (options.feasibility_tol != Options::automatic) {
    tolerance.inequality =
        tolerance_as_written(options.feasibility_tol, options.written_feasibility_tol);
  } else if (automatic > 0) {
    tolerance.inequality = automatic;
    tolerance.inequality.range = {std::nextafter(automatic, 0.0), std::nextafter(automatic, 1.0)};
  }
  tolerance.equality =
      layout.equality_slot != 0 && options.equality_tol > tolerance.inequality.nearest
          ? tolerance_as_written(options.equality_tol, options.written_equality_tol)
          : tolerance.inequality;
}

// Whether the objective is constant, and there is an exact equation for each variable that is no
// integer.
bool is_square_system(const PreparedModel& prepared, const SearchInput& input) {
  const Layout& layout = *prepared.layout;
  if (layout.constraints == 0 || layout.omitted.jacobian) return false;
  const FunctionTable table(layout, prepared.tables);
  int spare = 0;
  for (int i = 0; i < table.variables(); ++i)
    spare += table.is_integer(i) || is_fixed(input, i) ? 0 : 1;
  for (int j = 1; j < table.count(); ++j) spare -= table.kind(j) == Op::if_zero ? 1 : 0;
  return table.end(0) == 0 && spare <= 0 && input.tolerance.equality.is_zero() &&
         (layout.is_system || is_system(prepared.written));
}

Goal goal_of(const PreparedModel& prepared, const SearchInput& input, const Options& options) {
  if (options.value_only) return {Goal::Keeps::value};
  if (options.kept_level > -infinity) return {Goal::Keeps::sublevel_set, options.kept_level};
  return {is_square_system(prepared, input) ? Goal::Keeps::solutions : Goal::Keeps::minimizers};
}

void check_start(const std::vector<double>& start, std::span<const Side> sides) {
  if (!start.empty() && start.size() != sides.size()) {
    refuse("start has " + counted(start.size(), "value") + ", but the box has " +
           counted(sides.size(), "side"));
  }
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (!directed::is_finite(start[i]) || !sides[i].outer.contains(start[i])) {
      refuse(indexed("start", i) + " is " + text(start[i]) + ", but must be finite and in " +
             text(sides[i].outer));
    }
  }
}

void check_rows(const DataRows& data, int columns) {
  constexpr std::size_t most_rows = 100'000'000;
  if (columns == 0 && data.rows > 0)
    refuse("data is given, but the objective has no sum_over_rows");
  if (columns == 0) return;
  if (data.rows == 0) refuse("data has no rows, but the objective has a sum_over_rows");
  if (data.rows > most_rows) refuse("data has more than the limit of 100,000,000 rows");
  if (data.uneven_row != 0) {
    refuse(indexed("data", data.uneven_row) + " does not have " + counted(data.width, "value") +
           ", as data[0] has");
  }
  const auto needed = static_cast<std::size_t>(columns);
  if (data.width < needed) {
    refuse("each row of data has " + counted(data.width, "value") + ", but the objective reads " +
           indexed("row", needed - 1));
  }
  for (std::size_t k = 0; k < data.cells.size(); ++k) {
    const Interval value = data.cells[k];
    if (k % data.width >= needed || (is_bounded(value) && !value.is_empty())) continue;
    refuse(indexed("data", k / data.width) + indexed("", k % data.width) + " is " + text(value) +
           ", but must be a finite number");
  }
}

}  // namespace

SearchInput make_input(const PreparedModel& prepared, const Box& box, const Options& options,
                       double automatic) {
  check_rounding();
  check(options);
  const auto variables = static_cast<std::size_t>(prepared.layout->variables);
  if (box.size() != variables) {
    refuse("box has " + counted(box.size(), "side") + ", but the objective has " +
           counted(variables, "variable"));
  }
  check(options.parameters, static_cast<std::size_t>(prepared.layout->parameters));
  check_data(options.data, prepared.layout->data_columns);
  Tolerance tolerance{options.abs_tol, options.rel_tol, options.x_tol};
  set_constraint_tolerances(*prepared.layout, options, automatic, tolerance);
  SearchInput input{.sides = {},
                    .constants = bind_constants(
                        *prepared.layout, prepared.tables, options.parameters, options.data,
                        tolerance.equality.range, tolerance.inequality.range),
                    .method = prepared.method,
                    .tolerance = tolerance,
                    .trace = variables > 0 ? options.trace : nullptr,
                    .known_minimizers = options.known_minimizers};
  if (variables >= checked_length) check_limits(variables * sizeof(Side));
  input.sides.reserve(variables);
  for (std::size_t i = 0; i < variables; ++i) input.sides.push_back(make_side(box[i], i));
  input.tolerance.scales_widths =
      options.x_tol == usual_x_tol && !options.value_only &&
      std::ranges::any_of(input.sides, [](const Side& side) { return side.scale < 1; });
  const std::span<const ExactSide> exact = BoxAccess::exact_sides(box);
  input.exact_sides.assign(exact.begin(), exact.end());
  input.goal = goal_of(prepared, input, options);
  input.formulate = [&prepared](const SearchInput& own) {
    return model::formulation_of(prepared, own);
  };
  check_start(options.start, input.sides);
  input.start = options.start;
  return input;
}

}  // namespace kiteopt::detail::coordinator

void kiteopt::detail::check_data(const DataRows& data, int columns) {
  coordinator::check_rows(data, columns);
}

kiteopt::detail::Constants kiteopt::detail::checked_constants(const Layout& layout,
                                                              const Tables& tables,
                                                              const Parameters& parameters,
                                                              const DataRows& data) {
  return with_upward_rounding([&] {
    coordinator::check_rounding();
    coordinator::check(parameters, static_cast<std::size_t>(layout.parameters));
    check_data(data, layout.data_columns);
    return bind_constants(layout, tables, parameters, data);
  });
}

kiteopt::Interval kiteopt::detail::checked_side(const Box& box, std::size_t index) {
  return with_upward_rounding([&] { return coordinator::make_side(box[index], index).outer; });
}
