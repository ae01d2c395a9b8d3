// What a caller may choose for one solve.
#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <string>
#include <vector>

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/written_bound.hpp"

namespace kiteopt {
namespace detail {
class SearchTrace;
struct KnownMinimizers;

inline constexpr double usual_abs_tol = 1e-8;
inline constexpr double usual_x_tol = 1e-6;

// From a list or a container of rows, each of doubles or of enclosures.
struct DataRows {
  DataRows() = default;
  DataRows(std::initializer_list<std::initializer_list<Interval>> given) { add(given); }

  template <class Range>
    requires requires(const Range& range) {
      { *std::begin(*std::begin(range)) } -> std::convertible_to<Interval>;
    }
  DataRows(const Range& given) {
    add(given);
  }

  // It keeps its memory.
  template <class Range>
  void assign(const Range& given) {
    cells.clear();
    rows = width = uneven_row = 0;
    add(given);
  }

  // Row after row, each as long as the first.
  std::vector<Interval> cells;
  std::size_t rows = 0;
  std::size_t width = 0;
  // The first row of another length, which a solve refuses. 0 if there is none.
  std::size_t uneven_row = 0;

 private:
  template <class Range>
  void add(const Range& given) {
    for (const auto& row : given) {
      for (const auto& cell : row) cells.emplace_back(cell);
      if (rows == 0) width = cells.size();
      if (uneven_row == 0 && cells.size() != (rows + 1) * width) uneven_row = rows;
      ++rows;
    }
  }
};

}  // namespace detail

// The values of p[0], p[1], ...: from a list or a container of doubles or of enclosures.
class Parameters : public std::vector<Interval> {
 public:
  Parameters() = default;
  Parameters(std::initializer_list<Interval> values) : std::vector<Interval>(values) {}

  template <class Range>
    requires requires(const Range& range) {
      { *std::begin(range) } -> std::convertible_to<Interval>;
    }
  Parameters(const Range& values) : std::vector<Interval>(std::begin(values), std::end(values)) {}
};

struct Progress {
  Interval minimum;
  std::uint64_t boxes = 0;
  std::uint64_t open_boxes = 0;
  double seconds = 0;
  // Why the latest save of the checkpoint failed. Empty if it did not.
  std::string checkpoint_error{};
};

// Each field has an initializer, so that designated initializers may skip it.
struct Options {
  // The gap is closed when either is met. Left at their defaults, `abs_tol` and `x_tol` follow the
  // scale of an objective or a side that is small.
  double abs_tol = detail::usual_abs_tol;
  double rel_tol = 1e-8;
  // How narrow to make the minimizers' boxes.
  double x_tol = detail::usual_x_tol;
  // Stop when the gap is closed, and list no minimizers.
  bool value_only = false;
  Parameters parameters{};
  // 0 is all cores.
  int threads = 1;
  // In seconds.
  double time_limit = std::numeric_limits<double>::infinity();
  // In MB. 0 is half the machine's memory.
  double memory_limit = 0;
  // A file to save the search in, and to resume from if it exists.
  std::string checkpoint{};
  // Seconds between two saves.
  double checkpoint_interval = 60;
  // A point to try first.
  std::vector<double> start{};
  // Called up to 20 times a second, in the caller's thread and floating-point state. Returning
  // false ends the run with the status `limit`.
  std::function<bool(const Progress&)> progress{};
  // Internal, for --report.
  detail::SearchTrace* trace = nullptr;
  // The rows for sum_over_rows.
  detail::DataRows data{};
  // Internal, for `kiteopt fit`: Newton steps give the best point its last digits, and of fits that
  // tie it is the nearest to `start`.
  bool all_digits = false;
  // Each equation a == b becomes |a − b| ≤ this. The result is proved for that problem.
  double equality_tol = 0;
  // Internal, for --equality-tol: the decimal that `equality_tol` was rounded from.
  detail::WrittenBound written_equality_tol{};
  // Ends the run after about these many boxes, with the reason `boxes`. On one thread that is the
  // same on every run.
  std::uint64_t box_limit = std::numeric_limits<std::uint64_t>::max();
  // Internal, for tests: see solver/known_minimizers.hpp.
  const detail::KnownMinimizers* known_minimizers = nullptr;
  // Internal: the listed boxes also hold each point where the minimized function is at most this.
  double kept_level = -std::numeric_limits<double>::infinity();
  // Takes the objective for a negative log-likelihood, or one that is maximized for a
  // log-likelihood, and fills Result::covariance.
  bool standard_errors = false;
  // Each constraint may be off by this much, but bounds and integers stay exact. The result is
  // proved for that problem. With `automatic` the solver chooses 0, or from 1e-9 to 1e-6, as
  // docs/modelling.md describes, and Result::feasibility_tol tells which.
  double feasibility_tol = 0;
  static constexpr double automatic = -std::numeric_limits<double>::infinity();
  // Internal, for --feasibility-tol: the decimal that it was rounded from.
  detail::WrittenBound written_feasibility_tol{};
  // A file for a proof of the result that kiteopt-check can verify: see docs/certificates.md.
  // Writing it is a second search, within the same limits.
  std::string certificate{};
  // Internal: what the certificate calls the variables.
  std::vector<std::string> certificate_names{};
  // Internal, for claims: the run ends as at a limit on boxes once it is known whether the minimum
  // is below this. Until then `paving` has the lowest box. There is no conflict or finite box.
  double sufficient_value = -std::numeric_limits<double>::infinity();
};

}  // namespace kiteopt
