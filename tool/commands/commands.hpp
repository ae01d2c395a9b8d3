// The subcommands of the tool. To add one, declare it here and give it a line in main.cpp.
#pragma once

#include <functional>
#include <string>

#include "minibex/reader.hpp"

namespace kiteopt::detail {

// argv[0] is the subcommand's name. Bad input throws std::invalid_argument.
int solve_command(int argc, const char* const* argv);
int fit_command(int argc, const char* const* argv);
int emit_command(int argc, const char* const* argv);
int build_command(int argc, const char* const* argv);
int search_command(int argc, const char* const* argv);
int bench_command(int argc, const char* const* argv);

// Throws std::invalid_argument if writing the program would destroy the input or another source.
void check_program_name(const std::string& input, const std::string& output);

// Reads a Minibex file, and shows its warnings.
minibex::File load_problem(const std::string& path);
// The same in place, as minibex::read_file does it.
void load_problem(const std::string& path, minibex::File& problem,
                  const std::function<void()>& when_declared);

}  // namespace kiteopt::detail
