#include "io/page/page.hpp"

#include <doctest/doctest.h>

#include "io/report/page_words.hpp"

using namespace kiteopt;
using namespace kiteopt::detail;

TEST_CASE("a name stays text on the page") {
  const std::vector<std::string> names{"</text></pre><script>a&b", "\" onload='x"};
  Result result;
  result.best_point = {0.5, 0.5};
  const SearchTrace trace(Box(2, {0, 1}), {0, 1});
  const io::Subject subject{
      .variables = names, .parameters = {}, .options = {}, .title = "<script>"};
  const std::string html = io::page::html(io::page_words(result, subject, nullptr), result,
                                          Box(2, {0, 1}), names, trace);
  CHECK(html.find("<script") == std::string::npos);
  CHECK(html.find("\" onload") == std::string::npos);
  CHECK(html.find("&#60;script&#62;a&#38;b") != std::string::npos);
}

TEST_CASE("a program's names in Latin-1 are UTF-8 on the page and in the JSON") {
  const std::vector<std::string> names{"\xb5m", "\xf0\x9f\x8e\x88"};
  Result result;
  result.best_point = {0.5, 0.5};
  const SearchTrace trace(Box(2, {0, 1}), {0, 1});
  const io::Subject subject{.variables = names, .parameters = {}, .options = {}};
  std::string json;
  io::write_json_report(result, subject, [&json](std::string_view piece) { json += piece; });
  CHECK(json.find("[\"µm\", \"" + names[1] + "\"]") != std::string::npos);
  const std::string html = io::page::html(io::page_words(result, subject, nullptr), result,
                                          Box(2, {0, 1}), names, trace);
  CHECK(html.find(">µm<") != std::string::npos);
  CHECK(html.find(" \xb5m") == std::string::npos);
}

TEST_CASE("a sketch keeps the largest tiles, and ever fewer samples") {
  SearchTrace trace(Box(2, {0, 1}), {0, 1});
  for (int i = 1; i <= 200; ++i) {
    for (int j = 1; j <= 200; ++j) trace.draw(0, {Interval(0, i / 200.0), Interval(0, j / 200.0)});
  }
  CHECK(trace.tiles().size() == SearchTrace::most_tiles);
  CHECK(trace.tiles().begin()->first.area > 500'000);
  for (int k = 1; k < 1'000'000; ++k) {
    if (trace.wants_sample(k)) trace.sample({.minimum = {}, .seconds = 1.0 * k});
  }
  CHECK(trace.history().size() < 400);
}
