#include "problems/references.hpp"

#include <limits>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "core/numbers.hpp"

namespace kiteopt::testing {
namespace {

detail::io::Source source(const std::string& folder, const std::string& file) {
  return detail::io::read_source(KITEOPT_PROBLEMS "/" + folder + "/" + file);
}

Interval enclose(const std::string& text) {
  if (text == "-inf") return -std::numeric_limits<double>::infinity();
  if (const auto enclosure = detail::read_enclosure(text)) return *enclosure;
  throw std::invalid_argument("not a number: " + text);
}

}  // namespace

std::vector<Reference> read_references(const std::string& folder) {
  const auto all = nlohmann::json::parse(source(folder, "reference.json").text);
  std::vector<Reference> references;
  for (const auto& [name, entry] : all.items()) {
    Reference& reference = references.emplace_back();
    reference.name = name;
    if (entry.contains("minimum") && !entry["minimum"].is_null()) {
      reference.minimum = enclose(entry["minimum"]);
    }
    for (const auto& point : entry["minimizers"]) {
      auto& coordinates = reference.minimizers.emplace_back();
      for (const auto& coordinate : point) coordinates.push_back(enclose(coordinate));
    }
    reference.isolated = entry.value("isolated", true);
    reference.statuses = entry.value("status", std::vector<std::string>{"solved"});
  }
  return references;
}

detail::minibex::File read_problem(const std::string& folder, const std::string& name) {
  return detail::minibex::read_file(source(folder, name + ".bch"));
}

}  // namespace kiteopt::testing
