// For libFuzzer: any bytes are read, or refused with std::invalid_argument.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "ampl/reader.hpp"
#include "emit/emit.hpp"
#include "io/data/csv.hpp"
#include "io/parameters/parameters.hpp"
#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail {
namespace {

void emit_and_simplify(const minibex::File& problem) {
  for (const Style style : {Style::readable, Style::table, Style::tapes})
    emit_solver(problem, {}, style);
  simplify(problem.model);
}

}  // namespace
}  // namespace kiteopt::detail

// libFuzzer chose the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kiteopt::detail;
  if (size > 0 && (data[0] == 'g' || data[0] == 'b')) {
    try {
      minibex::File problem;
      std::vector<std::string> warnings;
      ampl::read_file("fuzz", std::string(data, data + size), {}, problem, warnings);
      // Emitting takes a hundred times as long as reading.
      if (size % 16 == 0 && problem.model.graph.size() < 2'000) emit_and_simplify(problem);
    } catch (const std::invalid_argument&) {
    }
  }
  const io::Source source{"fuzz", io::decode(std::string(data, data + size))};
  try {
    io::read_parameters(source, {"a", "b", "c"});
  } catch (const std::invalid_argument&) {
  }
  const std::size_t count = 1 + size % 3;
  std::vector<std::string> names{"a", "b", "c"};
  for (const std::size_t named : {count, std::size_t{0}}) {
    names.resize(named);
    try {
      const io::CsvColumns table = io::read_csv(source, names, count);
      if (table.rows == 0 || table.cells.size() != table.rows * count) std::abort();
      io::skipped_rows_message(source, table);
    } catch (const std::invalid_argument&) {
    }
  }
  try {
    // Low limits keep each input quick, and let short inputs reach them.
    const minibex::File problem = minibex::read_file(
        source, {.nesting = 100, .entries = 200, .terms = 200, .nodes = 2'000, .steps = 10'000});
    emit_and_simplify(problem);
  } catch (const std::invalid_argument&) {
  }
  return 0;
}
