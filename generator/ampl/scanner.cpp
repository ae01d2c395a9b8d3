#include "ampl/scanner.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/numbers.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::ampl {

Scanner::Scanner(std::string name, std::string bytes)
    : source_{std::move(name), bytes.starts_with('b') ? std::move(bytes) : io::decode(bytes)} {
  skip_empty_lines();
}

void Scanner::turn_binary(bool big_endian) {
  // A byte after the header may look like a blank or a line end.
  at_ = std::min(source_.text.find('\n', last_), source_.text.size() - 1) + 1;
  binary_ = true;
  big_endian_ = big_endian;
}

bool Scanner::is_at_end_of_line() {
  const std::string& text = source_.text;
  at_ = std::min(text.find_first_not_of(" \t\r", at_), text.size());
  return is_at_end() || text[at_] == '\n' || text[at_] == '#';
}

void Scanner::skip_empty_lines() {
  while (is_at_end_of_line() && !is_at_end())
    at_ = std::min(source_.text.find('\n', at_), source_.text.size() - 1) + 1;
}

void Scanner::end_line() {
  check_limits_now_and_then();
  if (binary_) return;
  ends_in_a_number_ = is_at_end();
  if (!is_at_end_of_line()) fail("the line should end before " + io::quote(token()));
  skip_empty_lines();
}

std::string_view Scanner::take(std::size_t count) {
  last_ = at_;
  if (count > source_.text.size() - at_) fail("the file is cut off");
  at_ += count;
  return std::string_view(source_.text).substr(last_, count);
}

std::uint64_t Scanner::bits(std::size_t bytes) {
  const std::string_view taken = take(bytes);
  std::uint64_t all = 0;
  for (std::size_t k = 0; k < bytes; ++k)
    all = all << 8U | static_cast<unsigned char>(taken[big_endian_ ? k : bytes - 1 - k]);
  return all;
}

std::string_view Scanner::token() {
  const bool missing = is_at_end_of_line();
  last_ = at_;
  if (missing) fail(is_at_end() ? "the file is cut off" : "a number is missing here");
  return take(std::min(source_.text.find_first_of(" \t\r\n#", at_), source_.text.size()) - at_);
}

char Scanner::letter() { return take(1)[0]; }

std::int64_t Scanner::integer(std::size_t bytes) {
  if (binary_) {
    const std::uint64_t all = bits(bytes);
    return bytes == 2 ? static_cast<std::int16_t>(all) : static_cast<std::int32_t>(all);
  }
  const std::string_view text = token();
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    fail("expected a whole number, not " + io::quote(text));
  return value;
}

int Scanner::index(std::int64_t end, std::string_view what) {
  const std::int64_t value = integer();
  if (value >= 0 && value < end) return static_cast<int>(value);
  fail(std::string(what) + " is " + std::to_string(value) + ", but " +
       (end > 0 ? "must be from 0 to " + std::to_string(end - 1) : "the header declares none"));
}

double Scanner::real() {
  double value = 0;
  if (binary_) {
    value = std::bit_cast<double>(bits(8));
  } else {
    std::string_view text = token();
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc::invalid_argument || end != text.data() + text.size())
      fail(is_at_end() ? "the file is cut off" : "expected a number, not " + io::quote(text));
    const std::optional<Interval> beyond =
        error == std::errc::result_out_of_range ? read_enclosure(text) : std::nullopt;
    if (beyond && !is_bounded(*beyond)) value = text.starts_with('-') ? -infinity : infinity;
  }
  if (std::isnan(value)) fail("a number is NaN");
  return value;
}

std::string Scanner::word() {
  if (!binary_) return std::string(token());
  return std::string(take(static_cast<std::size_t>(index(1000, "the length of a name"))));
}

void Scanner::fail(const std::string& message) const {
  if (!binary_) source_.fail(last_, message);
  throw std::invalid_argument(io::printable(source_.name) + ": byte " + std::to_string(last_) +
                              ": error: " + message);
}

}  // namespace kiteopt::detail::ampl
