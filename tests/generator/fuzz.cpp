// For libFuzzer: any bytes are read, or refused with std::invalid_argument.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "data/csv.hpp"
#include "emit/emit.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "parameters/parameters.hpp"

// libFuzzer chose the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kiteopt::detail;
  const Source source{"fuzz", decode(std::string(data, data + size))};
  try {
    read_parameters(source, {"a", "b", "c"});
  } catch (const std::invalid_argument&) {
  }
  const std::size_t count = 1 + size % 3;
  std::vector<std::string> names{"a", "b", "c"};
  for (const std::size_t named : {count, std::size_t{0}}) {
    names.resize(named);
    try {
      const CsvColumns table = read_csv(source, names, count);
      if (table.rows == 0 || table.cells.size() != table.rows * count) std::abort();
      skipped_rows_message(source, table);
    } catch (const std::invalid_argument&) {
    }
  }
  try {
    // Low limits keep each input quick, and let short inputs reach them.
    const minibex::File problem = minibex::read_file(
        source, {.nesting = 100, .entries = 200, .terms = 200, .nodes = 2'000, .steps = 10'000});
    emit_solver(problem, {}, Style::readable);
    emit_solver(problem, {}, Style::table);
    emit_solver(problem, {}, Style::tapes);
    simplify(problem.model);
  } catch (const std::invalid_argument&) {
  }
  return 0;
}
