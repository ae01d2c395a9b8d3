// Prints the header that compiled_test.cpp includes.
#include <iostream>
#include <kiteopt/trace.hpp>

int main() {
  using namespace kiteopt;
  const Formula rows = sum_over_rows([](auto row) {
    return trace(1, [&](std::span<const Traced> v) {
      const Traced r = v[0] - row[0];
      return abs(r) <= 1 ? r * r / 2 : abs(r) - 0.5;
    });
  });
  std::cout << as_header(rows + 0.1_d * p[0], "written::location");
  std::cout << as_header(x[0] + Interval(1, 2), "unknown");
}
