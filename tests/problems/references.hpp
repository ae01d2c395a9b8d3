// The Minibex files under problems/, and what is known of their solutions.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kiteopt/interval.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::testing {

// Each decimal is enclosed.
struct Reference {
  std::string name;
  std::optional<Interval> minimum;
  std::vector<std::vector<Interval>> minimizers;
  bool isolated = true;
  // Any of these is right.
  std::vector<std::string> statuses;
};

std::vector<Reference> read_references(const std::string& folder);
detail::minibex::File read_problem(const std::string& folder, const std::string& name);

inline bool meet(Interval a, Interval b) {
  return a.lower() <= b.upper() && b.lower() <= a.upper();
}

}  // namespace kiteopt::testing
