// One compiled solver for data of any length: decay --data examples/decay.csv
#include <kiteopt/kiteopt.hpp>
using namespace kiteopt;

constexpr auto misfit =
    sum_over_rows([](auto row) { return sqr(row[1] - x[0] * exp(-x[1] * row[0]) - x[2]); });

int main(int argc, char** argv) {
  return run<misfit>(
      {{0, 100}, {0, 5}, {-50, 50}}, argc, argv,
      {.variables = {"amplitude", "rate", "background"}, .columns = {"time", "signal"}});
}
