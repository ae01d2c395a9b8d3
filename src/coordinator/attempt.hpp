// One search of the caller's problem, with the stages before and after it. A solve makes one,
// unless it has to choose the constraints' tolerance.
#pragma once

#include "coordinator/progress.hpp"
#include "coordinator/stages.hpp"

namespace kiteopt::detail::coordinator {

// What all attempts of one solve share. The ranks may be null.
struct Setting {
  const PreparedModel& prepared;
  const Box& box;
  const Options& options;
  SolveContext& context;
  Ranks* ranks;
};

// Its results are those of the function that is minimized.
class Attempt {
 public:
  // Both must outlive it.
  Attempt(const Setting& setting, SearchInput& input);
  Attempt(const Attempt&) = delete;
  Attempt& operator=(const Attempt&) = delete;
  ~Attempt();

  // The key is that of this search in the checkpoint, if there is one.
  Result search(std::uint64_t key);
  // The stages after it, for the result that the caller is to get. It closes the checkpoint.
  void complete(Result& result);

  Run run;

 private:
  const Setting& setting_;
  ProgressMeter meter_{run};
  SolveContext::Describe outer_meter_;
  PointWishes wishes_;
};

// least_tolerance.cpp: a solve with Options::automatic. The input is that of the first tolerance.
inline constexpr double first_tolerance = 1e-9;
Result solve_with_least_tolerance(const Setting& setting, SearchInput& first, std::uint64_t key);

// Writes the certificate that the options ask for. `gap` is what the solve has aimed at.
Result::Certificate certify(const Setting& setting, const Tolerance& gap, const Result& result);

}  // namespace kiteopt::detail::coordinator
