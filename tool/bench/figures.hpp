// What the benchmark measures. Times are in seconds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kiteopt/interval.hpp"

namespace kiteopt::detail::bench {

struct Timing {
  double median = 0;
  // The distance between the quartiles, as a share of the median.
  double spread = 0;
  int samples = 0;
  // The first sample, which finds the caches cold.
  double first = 0;
};

struct Solve {
  bool solved = false;
  Interval minimum = Interval::empty();
  std::uint64_t boxes = 0;
  Timing time;
};

struct Version {
  int lanes = 1;
  // Compiling, or for the generic version differentiating. No solve time includes it.
  double preparation = 0;
  // Value and gradient, for each box.
  Timing kernel;
  Solve value_only;
  Solve all_minimizers;
};

struct PeerSolve {
  std::string command;
  // The peer's own status; or "timeout", "failed", or "disagrees" if its minimum misses ours.
  std::string status;
  Solve solve;
};

struct StepShare {
  std::string name;
  double share = 0;
};

// The generic version without one step, against the same with it.
struct Omission {
  std::string name;
  double slowdown = 0;
  // If not, the slowdown is a lower bound.
  bool solved = false;
};

struct Details {
  Timing scalar_kernel;
  std::vector<StepShare> shares;
  std::vector<Omission> omissions;
};

struct Figures {
  std::string name;
  // Whether the kernel calls exp, log, a real power, or a circular or hyperbolic function.
  bool elementary = false;
  // Whether the minimizers came out as narrow clusters.
  bool isolated = false;
  // About how many vector operations value and gradient take.
  std::int64_t operations = 0;
  Version specialized;
  Version generic;
  Version scalar;
  std::vector<PeerSolve> peers;
  std::optional<Details> details;

  // Null if no peer solved the problem.
  [[nodiscard]] const PeerSolve* fastest_peer() const;
  // The number of value-only solves after which compiling has paid, if it ever does.
  [[nodiscard]] std::optional<double> payback() const;
};

// One ratio over the problems that have it.
struct Mean {
  std::string key;
  std::string meaning;
  int problems = 0;
  double geometric_mean = 0;
  double least = 0;
  double most = 0;
  std::string least_at;
  std::string most_at;
};

// The vector operations that the bound on a kernel's cycles allows in each.
inline constexpr int operations_per_cycle = 4;

struct Report {
  std::vector<Figures> problems;
  double cycles_per_second = 0;
  int compile_jobs = 1;
};

Timing summarize(std::vector<double> samples);
std::vector<Mean> speed_means(const std::vector<Figures>& problems);
std::vector<Mean> omission_means(const std::vector<Figures>& problems);
// The arithmetic mean over the problems.
std::vector<StepShare> mean_shares(const std::vector<Figures>& problems);

std::string as_table(const Report& report);
std::string as_json(const Report& report);

}  // namespace kiteopt::detail::bench
