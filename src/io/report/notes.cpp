#include <algorithm>
#include <charconv>

#include "core/numbers.hpp"
#include "core/solver/outcome.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail::io {
namespace {

std::string with_names(std::string_view note, const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t at = 0; (at = note.find("x[")) != std::string_view::npos;) {
    const std::size_t end = note.find(']', at);
    std::size_t index = 0;
    std::from_chars(note.data() + at + 2, note.data() + end, index);
    text.append(note.substr(0, at)).append(names.at(index));
    note.remove_prefix(end + 1);
  }
  return text.append(note);
}

// Empty if the first digit of the optimum is known, but for a unit.
std::string lack_of_digits(const Result& result, const Options& options) {
  const Interval optimum = result.minimum;
  const double size = std::max(-optimum.lower(), optimum.upper());
  if (result.status != Status::solved || optimum.width() <= 0.1 * size) return "";
  const std::string start =
      std::string("No digit of the ") + (result.maximized ? "maximum" : "minimum") + " is proved";
  if (optimum.width() > options.abs_tol) return start + ": --rel-tol allows this gap. Lower it.";
  const std::string why = "the gap is within --abs-tol " + print_roughly(options.abs_tol, 3);
  if (optimum.contains(0.0))
    return start + ", and it may be 0: " + why + ". If values below " +
           print_roughly(optimum.width(), 2) + " matter, give a smaller --abs-tol than those.";
  return start + ": " + why + ". With --abs-tol 0, --rel-tol decides.";
}

}  // namespace

std::string constraint_name(const Subject& subject, std::size_t index) {
  return index < subject.constraints.size() ? subject.constraints[index]
                                            : "constraint " + std::to_string(index + 1);
}

std::vector<std::string> notes_of(const Result& result, const Subject& subject) {
  std::vector<std::string> notes;
  if (std::string note = lack_of_digits(result, subject.options); !note.empty())
    notes.push_back(std::move(note));
  if (result.feasibility_tol > 0)
    notes.push_back("This is proved for the problem in which each constraint may be off by " +
                    print_double(result.feasibility_tol) + ". Bounds and integers are exact.");
  if (result.equality_tol > result.feasibility_tol)
    notes.push_back("This is proved for the problem in which each equation a = b is |a - b| <= " +
                    print_double(result.equality_tol) + '.');
  if (result.reason == Reason::feasibility) {
    notes.emplace_back(
        "The constraints in the way may touch without crossing, or miss each other by less than "
        "rounding.");
  }
  if (may_need_a_tolerance(result) && subject.options.feasibility_tol != Options::automatic) {
    notes.emplace_back(result.feasibility_tol > 0
                           ? "A larger --feasibility-tol gives the constraints more room."
                           : "If the model's numbers are rounded, its constraints may not hold "
                             "exactly as they are "
                             "written. With --feasibility-tol auto they may be off by up to 1e-6.");
  }
  for (const std::string& note : result.notes) notes.push_back(with_names(note, subject.variables));
  return notes;
}

}  // namespace kiteopt::detail::io
