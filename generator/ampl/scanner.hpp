// The letters and numbers of a .nl file, whether that is text or binary.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "io/text/source.hpp"

namespace kiteopt::detail::ampl {

// Each member throws std::invalid_argument, with the place, if the file has something else there.
class Scanner {
 public:
  // It begins in text, as the header of each file is.
  Scanner(std::string name, std::string bytes);

  void turn_binary(bool big_endian);

  [[nodiscard]] bool is_at_end() const { return at_ == source_.text.size(); }
  [[nodiscard]] bool is_at_end_of_line();
  // Whether the last number of a text may have lost digits.
  [[nodiscard]] bool ends_in_a_number() const { return ends_in_a_number_; }

  char letter();
  // From 0 to below `end`.
  int index(std::int64_t end, std::string_view what);
  // Binary files have those of 2 bytes and of 4.
  std::int64_t integer(std::size_t bytes = 4);
  // The nearest double, which may be infinite.
  double real();
  std::string word();
  void end_line();

  [[noreturn]] void fail(const std::string& message) const;

 private:
  std::string_view take(std::size_t count);
  std::uint64_t bits(std::size_t bytes);
  std::string_view token();
  void skip_empty_lines();

  io::Source source_;
  std::size_t at_ = 0;
  // Where messages point.
  std::size_t last_ = 0;
  bool binary_ = false;
  bool big_endian_ = false;
  bool ends_in_a_number_ = false;
};

}  // namespace kiteopt::detail::ampl
