// How `kiteopt bench` gets the problem of a C++ program. Not for users: the tool compiles their
// program with this header and with KITEOPT_CAPTURE defined, and runs it.
#pragma once

#include "kiteopt/box.hpp"
#include "kiteopt/graph/packed.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::bench {

// If it is set, each solve and each as_header first calls it. The latter has no box.
inline void (*capture)(const PackedModel&, const Box&, const Options&) = nullptr;

// The environment variable that names the file for the problem.
inline constexpr const char* capture_variable = "KITEOPT_CAPTURED_PROBLEM";

[[noreturn]] void save_and_exit(const PackedModel& model, const Box& box, const Options& options);

#ifdef KITEOPT_CAPTURE
inline const bool is_capturing = (capture = save_and_exit) != nullptr;
#endif

}  // namespace kiteopt::detail::bench
