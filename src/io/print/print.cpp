#include "kiteopt/print.hpp"

#include <algorithm>

#include "core/formula_text.hpp"
#include "core/numbers.hpp"
#include "io/parameters/parameters.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail {

std::string text_of(Interval value, std::streamsize digits) {
  if (value.is_empty()) return "empty";
  const auto wanted = static_cast<std::size_t>(std::max<std::streamsize>(digits, 1));
  return print_interval(value, std::min(wanted, most_printed_digits));
}

std::string text_of(const Result& result) {
  std::size_t variables = std::max(result.best_point.size(), result.nearly_feasible_point.size());
  if (!result.minimizers.empty()) variables = result.minimizers.front().box.size();
  const io::Subject subject{io::entry_names({}, variables, 'x'), {}, {}};
  std::string text;
  with_nearest_rounding([&] {
    io::write_text_report(result, subject, [&text](std::string_view part) { text += part; });
  });
  if (text.ends_with('\n')) text.pop_back();
  return text;
}

std::string text_of(const Formula& f) {
  const Model model = to_model(f);
  return formula_text(model.graph, model.root, {}, 10'000);
}

}  // namespace kiteopt::detail
