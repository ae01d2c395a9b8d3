#include "io/data/missing_column.hpp"

#include <algorithm>

#include "io/text/source.hpp"

namespace kiteopt::detail::io {

std::string quote_all(const std::vector<std::string>& words) {
  constexpr std::size_t most_shown = 12;
  std::string list;
  for (std::size_t k = 0; k < std::min(words.size(), most_shown); ++k) {
    list += (k > 0 ? ", " : "") + quote(words[k]);
  }
  return words.size() > most_shown ? list + ", ..." : list;
}

}  // namespace kiteopt::detail::io
