// Intervals, results and expressions on a stream. These are templates, so an operator of the
// program's own takes precedence.
#pragma once

#include <ostream>
#include <string>

#include "kiteopt/kiteopt.hpp"

namespace kiteopt {
namespace detail {

std::string text_of(Interval value, std::streamsize digits);
std::string text_of(const Result& result);
std::string text_of(const Formula& f);

}  // namespace detail

// [lower, upper] with the stream's precision, rounded outward; or "empty".
template <class Traits>
auto& operator<<(std::basic_ostream<char, Traits>& out,
                 const std::derived_from<Interval> auto& value) {
  return out << detail::text_of(value, out.precision());
}

// The report of `kiteopt solve`, without its last line break.
template <class Traits>
auto& operator<<(std::basic_ostream<char, Traits>& out, const std::same_as<Result> auto& result) {
  return out << detail::text_of(result);
}

// The formula as it was written. Past 10,000 characters it ends in "...".
template <class Traits, Expression E>
  requires(!std::derived_from<E, Interval>)
auto& operator<<(std::basic_ostream<char, Traits>& out, const E& f) {
  return out << detail::text_of(Formula(f));
}

}  // namespace kiteopt
