#include "io/data/labels.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "io/data/records.hpp"

namespace kiteopt::detail::io {
namespace {

// The label is in UTF-8. Each Latin letter with an accent becomes a question mark.
std::string outline_of(std::string_view label) {
  std::string outline;
  for (std::size_t k = 0; k < label.size(); ++k) {
    const auto byte = [&](std::size_t ahead) {
      return k + ahead < label.size() ? static_cast<unsigned char>(label[k + ahead]) : 0;
    };
    if (byte(0) >= 0xc3 && byte(0) <= 0xc9) {
      outline += '?';
      ++k;
    } else if (byte(0) == 0xcc && !outline.empty()) {
      // A combining accent.
      outline.back() = '?';
      ++k;
    } else if (byte(0) == 0xef && (byte(1) == 0xbc || byte(1) == 0xbd)) {
      // The full-width forms, from U+FF00 on, are in the order of ASCII from the space on.
      outline += static_cast<char>(' ' + (byte(1) - 0xbc) * 64 + byte(2) % 64);
      k += 2;
    } else if (label[k] != ' ') {
      outline += label[k];
    }
  }
  while (outline.ends_with('.')) outline.pop_back();
  return lower_case(outline);
}

}  // namespace

bool is_missing_label(std::string_view cell) {
  constexpr auto words =
      std::to_array<std::string_view>({"", "NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL"});
  return std::ranges::find(words, cell) != words.end();
}

std::size_t number_of_label(const Source& source, std::string_view cell,
                            std::vector<std::string>& known) {
  const std::string label = cell_text(without_blanks(cell));
  const auto place = static_cast<std::size_t>(std::ranges::find(known, label) - known.begin());
  if (place == most_labels) {
    fail_at(source, cell,
            "this column has more than the limit of " + std::to_string(most_labels) + " labels");
  }
  if (place == known.size()) known.push_back(label);
  return place;
}

std::optional<std::pair<std::string, std::string>> similar_labels(
    const std::vector<std::string>& labels) {
  std::map<std::string, std::string> seen;
  for (const std::string& label : labels) {
    const auto [earlier, is_new] = seen.emplace(outline_of(label), label);
    if (!is_new) return std::pair(earlier->second, label);
  }
  return std::nullopt;
}

}  // namespace kiteopt::detail::io
