#include "io/parameters/names.hpp"

#include <algorithm>

#include "io/text/source.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

std::string name_key(std::string_view word, Likeness likeness) {
  std::string key = likeness == Likeness::exact ? std::string(word) : lower_case(word);
  const std::string_view dropped = likeness < Likeness::any_underscores ? " \t" : " \t_";
  std::erase_if(key, [&](char c) { return dropped.find(c) != std::string_view::npos; });
  return key;
}

// "m(1,2)" ends in an index, and "t (s)" in a unit.
struct Bracketed {
  std::string_view before;
  bool is_index;
};

std::optional<Bracketed> last_bracket(std::string_view word) {
  if (!word.ends_with(')') && !word.ends_with(']')) return std::nullopt;
  const std::size_t open = word.rfind(word.ends_with(')') ? '(' : '[');
  if (open == std::string_view::npos || open == 0) return std::nullopt;
  return Bracketed{word.substr(0, open),
                   word.find_first_not_of("0123456789, ", open + 1) == word.size() - 1};
}

// Empty for a scalar.
std::string_view array_of(std::string_view name) {
  const std::optional<Bracketed> bracket = last_bracket(name);
  return bracket && bracket->is_index ? bracket->before : std::string_view();
}

// The bytes beyond ASCII count too, as a name in C++ may be Greek.
bool is_in_word(char c) { return is_letter(c) || static_cast<unsigned char>(c) >= 0x80; }

}  // namespace

std::string Named::ambiguity() const {
  return "this may be " + quote(name) + " or " + quote(rival) + "; spell it as the problem does";
}

std::string stem_of(std::string_view name) {
  std::string stem = lower_case(name.substr(0, name.find_first_of("([")));
  std::erase_if(stem, [](char c) { return !is_in_word(c); });
  return stem;
}

ParameterNames::ParameterNames(const std::vector<std::string>& names) : names_(&names) {
  for (std::size_t i = 0; i < names.size(); ++i) add({names[i], i});
  for (std::size_t first = 0, end = 1; first < names.size(); first = end++) {
    if (const std::string_view array = array_of(names[first]); !array.empty()) {
      while (end < names.size() && array_of(names[end]) == array) ++end;
      add({std::string(array), first, end - first});
    }
    stems_.push_back(stem_of(names[first]));
  }
  std::erase(stems_, "");
  std::ranges::sort(stems_);
  stems_.erase(std::unique(stems_.begin(), stems_.end()), stems_.end());
}

void ParameterNames::add(const Named& named) {
  check_limits_now_and_then();
  for (std::size_t k = 0; k < by_key_.size(); ++k) {
    const auto likeness = static_cast<Likeness>(k);
    Named& holder = by_key_[k].try_emplace(name_key(named.name, likeness), named).first->second;
    holder.likeness = likeness;
    if (holder.name != named.name) holder.rival = named.name;
  }
}

std::optional<Named> ParameterNames::find(std::string_view word) const {
  const auto look_up = [this](std::string_view name) -> std::optional<Named> {
    for (std::size_t k = 0; k < by_key_.size(); ++k) {
      const auto found = by_key_[k].find(name_key(name, static_cast<Likeness>(k)));
      if (found != by_key_[k].end()) return found->second;
    }
    return std::nullopt;
  };
  check_limits_now_and_then();
  if (word.empty()) return std::nullopt;
  // Blanks do not count, so only this tells "a b" from "ab" where a problem has both.
  std::optional<Named> named = look_up(word);
  if (named && !named->rival.empty()) {
    const auto same = std::ranges::find(all(), word);
    if (same != all().end()) return Named{*same, static_cast<std::size_t>(same - all().begin())};
  }
  if (const auto bracket = last_bracket(word); !named && bracket && !bracket->is_index) {
    named = look_up(bracket->before);
    if (named) named->likeness = Likeness::with_unit;
  }
  return named;
}

std::vector<std::string> ParameterNames::hints(std::string_view title) const {
  std::vector<std::string> words{stem_of(title), ""};
  for (const char c : lower_case(title.substr(0, title.find_first_of("([")))) {
    if (is_in_word(c)) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  std::erase_if(words, [&](const auto& word) { return !std::ranges::binary_search(stems_, word); });
  // Short words are all near each other, and so are some among very many.
  constexpr std::size_t shortest_misspelt = 4;
  constexpr std::size_t most_compared = 100;
  const std::string whole = stem_of(title);
  if (words.empty() && whole.size() >= shortest_misspelt && stems_.size() <= most_compared) {
    for (const std::string& stem : stems_) {
      if (!suggestion(whole, {stem}).empty()) words.push_back(stem);
    }
  }
  return words;
}

std::string ParameterNames::nearest(std::string_view word) const {
  std::vector<std::string> candidates;
  for (const std::string& name : all()) {
    const std::string_view array = array_of(name);
    const bool whole = !array.empty() && array_of(word).empty();
    const std::string_view candidate = whole ? array : std::string_view(name);
    if (candidates.empty() || candidates.back() != candidate) candidates.emplace_back(candidate);
  }
  return suggestion(word, candidates);
}

}  // namespace kiteopt::detail::io
