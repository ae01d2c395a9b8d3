#include <algorithm>
#include <stdexcept>

#include "core/cpp_text.hpp"
#include "kiteopt/bench/capture.hpp"
#include "kiteopt/trace.hpp"

namespace kiteopt {
namespace {

bool is_identifier(std::string_view word) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return !word.empty() && !is_digit(word.front()) && std::ranges::all_of(word, [&](char c) {
    return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  });
}

bool is_qualified_name(std::string_view name) {
  const std::size_t end = name.find("::");
  return is_identifier(name.substr(0, end)) &&
         (end == std::string_view::npos || is_qualified_name(name.substr(end + 2)));
}

}  // namespace

std::string as_header(const Formula& f, std::string_view name) {
  using namespace detail;
  if (!is_qualified_name(name))
    throw std::invalid_argument(
        "kiteopt: as_header needs a name in C++, such as cost or robot::cost");
  const Model model = with_nearest_rounding([&] { return to_model(f); });
  if (bench::capture != nullptr) bench::capture(StoredModel(model).view(), {}, {});
  Array<NodeId> root(1, model.root);
  Array<Node> nodes = nodes_below(model.graph, root);
  forget_local_names(nodes);

  const std::size_t last = name.rfind("::");
  const std::string own(last == std::string_view::npos ? name : name.substr(last + 2));
  const std::string space(name.substr(0, last == std::string_view::npos ? 0 : last));
  const std::string table = "kiteopt_nodes_of_" + own;
  std::string text =
      "// Written by kiteopt::as_header. Variables: " + std::to_string(model.variables) +
      ". Parameters: " + std::to_string(model.parameters) +
      ".\n#pragma once\n\n#include <kiteopt/expression/table.hpp>\n#include "
      "<kiteopt/kiteopt.hpp>\n\n";
  if (!space.empty()) text += "namespace " + space + " {\n\n";
  text += "namespace " + table +
          " {\nusing kiteopt::Interval, kiteopt::detail::Op;\n"
          "inline constexpr double oo = std::numeric_limits<double>::infinity();\n"
          "inline constexpr kiteopt::detail::Node nodes[] = {\n" +
          node_rows(nodes) + "};\n}  // namespace " + table +
          "\n\ninline constexpr kiteopt::detail::NodeTable " + own + '(' + table + "::nodes);\n";
  return space.empty() ? text : text + "\n}  // namespace " + space + '\n';
}

}  // namespace kiteopt
