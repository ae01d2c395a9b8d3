#include "io/page/markup.hpp"

#include "core/numbers.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io::page {

std::string escape(std::string_view text) {
  std::string safe;
  for (const char c : valid_utf8(text)) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      safe += c;
    } else {
      safe.append("&#").append(std::to_string(c)).append(";");
    }
  }
  return safe;
}

Attribute::Attribute(const char* key, double number) : name(key), value(print_roughly(number, 4)) {}

std::string element(std::string_view name, std::initializer_list<Attribute> attributes,
                    std::string_view content) {
  std::string markup = "<";
  markup += name;
  for (const Attribute& attribute : attributes)
    markup.append(" ").append(attribute.name).append("=\"").append(attribute.value).append("\"");
  return markup.append(">").append(content).append("</").append(name).append(">\n");
}

}  // namespace kiteopt::detail::io::page
