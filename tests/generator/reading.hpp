// What the reader's tests share.
#pragma once

#include <stdexcept>
#include <string>

#include "minibex/reader.hpp"

namespace kiteopt::testing {

inline detail::minibex::File read(const std::string& text) {
  return detail::minibex::read_file({"test.bch", detail::io::decode(text)});
}

// The message with which the work is refused.
template <class Work>
std::string refusal_of(Work work) {
  try {
    work();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "it was accepted";
}

inline bool holds(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace kiteopt::testing
