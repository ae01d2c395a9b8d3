// Prints, as JSON, what prove.py has to prove: the constants of series.hpp, and the operations that
// each series performs. It runs the series on a number type that only takes notes.
#include <concepts>
#include <cstdio>
#include <span>
#include <string>

#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {

// An expression as a nested JSON list: the operation, then its operands.
struct Traced {
  std::string text;
};

inline std::string hexadecimal(double c) {
  std::string text(32, ' ');
  text.resize(static_cast<std::size_t>(std::snprintf(text.data(), text.size(), "\"%a\"", c)));
  return text;
}

template <std::same_as<Traced> V>
V broadcast(double c) {
  return {hexadecimal(c)};
}

template <class... Operands>
Traced record(const std::string& operation, const Operands&... operands) {
  return {"[\"" + operation + "\"" + ((", " + operands.text) + ...) + "]"};
}

inline Traced operator-(const Traced& a) { return record("negate", a); }
inline Traced operator+(const Traced& a, const Traced& b) { return record("+", a, b); }
inline Traced operator-(const Traced& a, const Traced& b) { return record("-", a, b); }
inline Traced operator*(const Traced& a, const Traced& b) { return record("*", a, b); }
inline Traced operator/(const Traced& a, const Traced& b) { return record("/", a, b); }

inline Traced multiply_add(const Traced& a, const Traced& b, const Traced& c) {
  return record("multiply_add", a, b, c);
}

}  // namespace kiteopt::detail

// The series have to see the `broadcast` above.
#include "kiteopt/interval/series.hpp"

namespace {

using namespace kiteopt::detail;

void print(const char* name, std::span<const double> numbers) {
  std::string list;
  for (const double c : numbers) list += (list.empty() ? "" : ", ") + hexadecimal(c);
  std::printf("\"%s\": [%s],\n", name, list.c_str());
}

template <class Series>
void print_series(const char* name) {
  std::printf("\"%s\": {\n", name);
  if constexpr (requires { Series::radius; }) {
    print("domain", std::array{-Series::radius, Series::radius});
    print("coefficients", Series::coefficients);
  } else {
    print("domain", std::array{Series::least, Series::greatest});
  }
  std::printf("\"error\": %s,\n\"trace\": %s},\n", hexadecimal(Series::error).c_str(),
              Series::evaluate(Traced{"\"x\""}).text.c_str());
}

void print(const char* name, SplitConstant c) {
  print(name, std::array{c.head, c.middle, c.tail, c.error});
}

}  // namespace

int main() {
  std::printf("{\n");
  print_series<ExpSeries>("exp");
  print_series<AtanhSeries>("atanh");
  print_series<RoughExpSeries>("rough_exp");
  print_series<RoughAtanhSeries>("rough_atanh");
  print_series<LogSeries>("log");
  print_series<SinSeries>("sin");
  print_series<CosSeries>("cos");
  print_series<AtanSeries>("atan");
  print("log_two", log_two);
  print("quarter_pi", quarter_pi);
  print("half_pi", half_pi);
  std::printf("\"inverse_log_two\": %s,\n", hexadecimal(inverse_log_two).c_str());
  std::printf("\"inverse_half_pi\": %s,\n", hexadecimal(inverse_half_pi).c_str());
  std::printf("\"inverse_e\": %s}\n", hexadecimal(inverse_e).c_str());
}
