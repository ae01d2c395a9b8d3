// The problem and its answer in words, with which the page begins.
#pragma once

#include "coordinator/portrait.hpp"
#include "io/page/page.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail::io {

// The portrait may be null.
page::Words page_words(const Result& result, const Subject& subject,
                       const coordinator::Portrait* portrait);

}  // namespace kiteopt::detail::io
