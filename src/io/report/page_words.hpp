// The problem and its answer in words, with which the page begins.
#pragma once

#include "coordinator/plot_data.hpp"
#include "io/page/page.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail::io {

// The plot_data may be null.
page::Words page_words(const Result& result, const Subject& subject,
                       const coordinator::PlotData* plot_data);

}  // namespace kiteopt::detail::io
