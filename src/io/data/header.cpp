#include "io/data/header.hpp"

#include <algorithm>

namespace kiteopt::detail::io {

std::vector<ColumnNames::Match> ColumnNames::match(const Cells& headings) const {
  const std::vector<std::string>& all = names_.all();
  std::vector<Match> matches(all.size());
  bool any = false;
  for (std::size_t place = 0; place < headings.size(); ++place) {
    const std::optional<Named> named = names_.find(cell_text(headings[place]));
    // One column is not a whole vector.
    if (!named || !named->rival.empty() || named->name != all[named->first]) continue;
    any = true;
    Match& best = matches[named->first];
    if (!best.place || named->likeness < best.likeness) {
      best = {place, std::nullopt, named->likeness};
    } else if (named->likeness == best.likeness && !best.twin) {
      best.twin = place;
    }
  }
  // A name may be wanted twice.
  for (std::size_t k = 0; any && k < all.size(); ++k) {
    const std::optional<Named> first = matches[k].place ? std::nullopt : names_.find(all[k]);
    if (first) matches[k] = matches[first->first];
  }
  return matches;
}

std::size_t ColumnNames::count_in(const Cells& headings) const {
  const auto is_placed = [](const Match& one) { return one.place.has_value(); };
  return static_cast<std::size_t>(std::ranges::count_if(match(headings), is_placed));
}

std::optional<std::vector<std::size_t>> ColumnNames::places_in(const Cells& headings) const {
  std::vector<std::size_t> places;
  for (const Match& one : match(headings)) {
    if (!one.place) return std::nullopt;
    places.push_back(*one.place);
  }
  return places;
}

void ColumnNames::check(const Source& source, const Cells& headings) const {
  const std::vector<Match> matches = match(headings);
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const std::string& name = names_.all()[k];
    if (const std::optional<std::size_t> twin = matches[k].twin) {
      fail_at(source, headings[*twin],
              "columns " + std::to_string(*matches[k].place + 1) + " and " +
                  std::to_string(*twin + 1) + " are both named " + quote(name) +
                  "; remove or rename one");
    }
    if (matches[k].place) continue;
    std::vector<std::string> present(headings.size());
    std::ranges::transform(headings, present.begin(), cell_text);
    std::vector<std::string> unclaimed = present;
    for (const Match& one : matches) {
      if (one.place) unclaimed[*one.place].clear();
    }
    std::erase(present, "");
    std::erase(unclaimed, "");
    const std::string nearest = suggestion(name, unclaimed);
    const std::string message = "no column is named " + quote(name) + "; the header has " +
                                quote_all(present) +
                                (nearest.empty() ? "; add that column, or rename one" : nearest);
    throw MissingColumn(describe_at(source, headings.front(), message), k, std::move(present));
  }
}

}  // namespace kiteopt::detail::io
