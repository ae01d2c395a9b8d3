// Reads AMPL's .nl files (Gay 2005) into what a solver needs.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ampl/header.hpp"
#include "problem.hpp"

namespace kiteopt::detail::ampl {

// The lines of a .col and a .row file. Either may be empty.
struct Names {
  std::vector<std::string> variables;
  std::vector<std::string> rows;
};

// By its name, or else by how it begins.
bool is_nl_file(std::string_view path, std::string_view bytes);

// From the files beside the one at this path, if they exist.
Names read_names(const std::string& path);

// Reads only the start of the file, which is all that a .sol file without a point needs.
Header read_header_of(const std::string& path);

// Throws std::invalid_argument, with the place in the file.
Header read_file(const std::string& name, std::string bytes, Names names, Problem& problem,
                 std::vector<std::string>& warnings);

}  // namespace kiteopt::detail::ampl
