// The start of a source, where it does nothing but include kiteopt and the standard library.
//
// The compiler may read these lines ahead of the source, from a precompiled header. The meaning
// stays, since nothing comes before them, and since including those headers again does nothing.
#pragma once

#include <string>
#include <string_view>

namespace kiteopt::detail {

struct Prelude {
  explicit Prelude(std::string_view source);

  // Empty unless kiteopt is among them.
  std::string includes;
  // Whether no other line of the source starts with `#`.
  bool is_all = false;
};

}  // namespace kiteopt::detail
