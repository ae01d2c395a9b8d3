// The precompiled half of Solver: the arguments and the memory that it keeps from solve to solve.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail {

class Recycler;

class RepeatedSolves {
 public:
  using Solve = Result (*)(const Box&, const Options&);

  RepeatedSolves(Solve solve, Box given_box, Options given_options);
  // A copy has memory of its own.
  RepeatedSolves(const RepeatedSolves& other);
  RepeatedSolves& operator=(const RepeatedSolves& other);
  ~RepeatedSolves();

  const Result& solve();

  // The result for each k below `count`, with the options that set_input(k, options) has changed.
  [[nodiscard]] std::vector<Result> solve_each(
      std::size_t count, const std::function<void(std::size_t, Options&)>& set_input) const;

  Box box;
  Options options;

 private:
  Solve solve_;
  std::unique_ptr<Recycler> recycler_;
  Result result_;
};

}  // namespace kiteopt::detail
