// Profile intervals, with each end enclosed.
//
// The interval of an unknown is the hull of its values over all points of the ranges where the
// objective is at most a threshold. The threshold is a statistic. Given that, the ends are proved.
#pragma once

#include <functional>

#include "io/report/report.hpp"
#include "kiteopt/box.hpp"

namespace kiteopt::detail::io {

// `solve` and the options are those that gave the result, and their limits now hold for all ends
// together. Throws std::invalid_argument if the level, the result or the rows allow no interval.
ProfileIntervals profile_intervals(const std::function<Result(const Box&, const Options&)>& solve,
                                   const Box& box, Options& options, const Result& result,
                                   const FitFindings& findings, double level);

}  // namespace kiteopt::detail::io
