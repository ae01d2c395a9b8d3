// The subcommands of the tool. To add one, declare it here and give it a line in main.cpp.
#pragma once

#include <functional>
#include <string>

#include "io/cli/driver.hpp"
#include "kiteopt/method.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::detail {

// argv[0] is the subcommand's name. Bad input throws std::invalid_argument.
int solve_command(int argc, const char* const* argv);
int fit_command(int argc, const char* const* argv);
int prove_command(int argc, const char* const* argv);
int emit_command(int argc, const char* const* argv);
int build_command(int argc, const char* const* argv);
int search_command(int argc, const char* const* argv);
int bench_command(int argc, const char* const* argv);
// Here argv[0] is the stub, and argv[1] is -AMPL.
int ampl_command(int argc, const char* const* argv);

// Fills a problem, and says when its box is known.
using Loader =
    std::function<void(minibex::File& problem, const std::function<void()>& when_declared)>;

// Loads, solves and reports within the request's limits, and returns the exit code.
int solve_problem(const Loader& load, io::Request request, const Method& method,
                  const std::function<void(const Result&)>& take = {});

// Throws std::invalid_argument if writing the program would destroy the input or another source.
void check_program_name(const std::string& input, const std::string& output);

// Reads a Minibex or .nl file, and shows its warnings.
minibex::File load_problem(const std::string& path);
// The same in place, as minibex::read_file does it.
void load_problem(const std::string& path, minibex::File& problem,
                  const std::function<void()>& when_declared);

}  // namespace kiteopt::detail
