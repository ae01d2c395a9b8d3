// A file is replaced by renaming a new one over it. These make that look like writing to the file.
#pragma once

#include <string>

namespace kiteopt::detail {

// The name at the end of a chain of symbolic links, where there need not be a file yet. Throws
// std::system_error, as for a loop.
std::string follow_links(const std::string& path);

// Gives the open file the permissions of the one at `model`, if there is one, and its group and
// owner where that is allowed. No other user gains access, not even between the steps.
void copy_access(const std::string& model, int descriptor);

}  // namespace kiteopt::detail
