// Fits a damped oscillation to a CSV file, and proves that no other fit is better.
//
//   fit_csv ringing.csv
//
// The misfit has a local minimum at many a wrong frequency, and a local method stops at the
// nearest. The data in ringing.csv are made up: 2.4 exp(−0.45 t) cos(7.3 t), with noise. The
// command `kiteopt fit` does the same without a program.

#include <array>
#include <cmath>
#include <cstdio>
#include <kiteopt/csv_rows.hpp>
#include <kiteopt/kiteopt.hpp>
#include <stdexcept>

using namespace kiteopt;

namespace {

// The file's first column is the time, and its second the signal.
constexpr auto misfit = sum_over_rows(
    [](auto row) { return sqr(row[1] - x[0] * exp(-x[1] * row[0]) * cos(x[2] * row[0])); });

int fit(const CsvRows& file) {
  for (const std::size_t line : file.skipped_lines)
    std::fprintf(stderr, "Line %zu lacks a value, and is left out.\n", line);
  const Result result =
      minimize<misfit>({{0, 10}, {0, 3}, {0, 25}}, {.time_limit = 60, .data = file.rows});
  if (result.status != Status::solved) {
    std::puts("The search ended without a proof.");
    return 3;
  }

  // printf rounds to nearest, so the lower bound is rounded down first.
  std::printf("No fit has a sum of squares below %.7f, and this one is within %.0e of the least.\n",
              std::floor(result.minimum.lower() * 1e7) / 1e7, result.minimum.width());
  constexpr std::array names{"amplitude", "decay", "frequency"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::printf("  %-9s %.6f\n", names[i], result.best_point[i]);
  }
  if (result.minimizers.size() == 1 && result.minimizers[0].unique) {
    std::puts("It is proved to be the only best fit.");
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw std::invalid_argument("usage: fit_csv FILE.csv");
    return fit(read_csv_rows(argv[1], 2));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
