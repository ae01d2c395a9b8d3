// Finds the parameters that a word stands for, as people type it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace kiteopt::detail::io {

// From the closest match to the loosest. Each forgives what those before it do, and all forgive
// blanks.
enum class Likeness : std::uint8_t { exact, any_case, any_underscores, with_unit };

// One parameter, or all entries of a vector or a matrix.
struct Named {
  std::string name;
  std::size_t first = 0;
  std::size_t count = 1;
  Likeness likeness = Likeness::exact;
  // Another name that fits as well, which makes the word ambiguous.
  std::string rival{};

  [[nodiscard]] bool holds(std::size_t index) const {
    return index >= first && index < first + count;
  }
  // Why a word with a rival is refused, and the cure.
  [[nodiscard]] std::string ambiguity() const;
};

class ParameterNames {
 public:
  // The names are those of entry_names, and must outlive this.
  explicit ParameterNames(const std::vector<std::string>& names);

  [[nodiscard]] const std::vector<std::string>& all() const { return *names_; }
  [[nodiscard]] std::size_t size() const { return names_->size(); }

  [[nodiscard]] std::optional<Named> find(std::string_view word) const;

  // The stems that a title hints at, as "rates", "best rate" and "rate2" hint at "rate". A hint is
  // enough to refuse a file, and never enough to place a value.
  [[nodiscard]] std::vector<std::string> hints(std::string_view title) const;

  // "; did you mean 'name'?", or nothing.
  [[nodiscard]] std::string nearest(std::string_view word) const;

 private:
  void add(const Named& named);

  const std::vector<std::string>* names_;
  // By the key of each Likeness but the last.
  std::array<std::unordered_map<std::string, Named>, 3> by_key_;
  // Sorted.
  std::vector<std::string> stems_;
};

// The letters of a name before any bracket, in lower case.
std::string stem_of(std::string_view name);

}  // namespace kiteopt::detail::io
