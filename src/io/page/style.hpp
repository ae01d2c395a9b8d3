// The page's style sheet.
#pragma once

#include <string>

namespace kiteopt::detail::io::page {

// Between contours. Band k, from the best, has the class "b<k>".
inline constexpr int bands = 12;

std::string style();

}  // namespace kiteopt::detail::io::page
