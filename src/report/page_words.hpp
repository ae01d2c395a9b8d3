// The problem and its answer in words, with which the page begins.
#pragma once

#include "page/page.hpp"
#include "report/report.hpp"
#include "run/portrait.hpp"

namespace kiteopt::detail {

// The portrait may be null.
page::Words page_words(const Result& result, const Subject& subject, const Portrait* portrait);

}  // namespace kiteopt::detail
