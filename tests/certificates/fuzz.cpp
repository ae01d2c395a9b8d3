// For libFuzzer: the checker gives a verdict on any bytes, and prints only visible text.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

#include "checker/check.hpp"

// libFuzzer chose the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::stringbuf input(std::string(data, data + size));
  const checker::Verdict verdict = checker::check(input);
  const auto is_visible = [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); };
  if (verdict.text.empty() || !std::ranges::all_of(verdict.text, is_visible)) std::abort();
  return 0;
}
