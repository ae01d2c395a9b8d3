// The public way to the CSV reader.
#include "kiteopt/csv_rows.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <stdexcept>

#include "io/text/source.hpp"

namespace kiteopt::testing {
namespace {

TEST_CASE("read_csv_rows takes columns by heading or in order") {
  const std::string path =
      std::filesystem::temp_directory_path() / ("kiteopt-csv-" + std::to_string(getpid()));
  detail::io::write_file(path, "t;y\n1;0,1\n2;NA\n3;8\n");
  const CsvRows named = read_csv_rows(path, {"y", "t"});
  const CsvRows first = read_csv_rows(path, 1);
  CHECK_THROWS_AS(read_csv_rows(path, {"z"}), std::invalid_argument);
  std::filesystem::remove(path);

  REQUIRE(named.rows.size() == 2);
  CHECK(named.skipped_lines == std::vector<std::size_t>{3});
  CHECK(same(named.rows[0][0], {0x1.9999999999999p-4, 0x1.999999999999ap-4}));
  CHECK(same(named.rows[1][1], 3.0));
  REQUIRE(first.rows.size() == 3);
  REQUIRE(first.rows[1].size() == 1);
  CHECK(same(first.rows[1][0], 2.0));
}

}  // namespace
}  // namespace kiteopt::testing
