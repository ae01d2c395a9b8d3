// HTML and SVG as text.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace kiteopt::detail::io::page {

// Text in valid UTF-8 that no browser takes for markup.
std::string escape(std::string_view text);

struct Attribute {
  Attribute(const char* key, std::string_view text) : name(key), value(escape(text)) {}
  Attribute(const char* key, double number);
  Attribute(const char* key, int number) : name(key), value(std::to_string(number)) {}

  const char* name;
  std::string value;
};

// `content` is markup.
std::string element(std::string_view name, std::initializer_list<Attribute> attributes,
                    std::string_view content = {});

}  // namespace kiteopt::detail::io::page
