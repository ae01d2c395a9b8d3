// Which sums of rows to round. No proof rests on it.
#include <algorithm>
#include <cmath>

#include "core/sorting.hpp"
#include "relax/lifting/auxiliaries.hpp"
#include "relax/mip/cuts.hpp"
#include "relax/mip/rounding.hpp"

namespace kiteopt::detail::relax {
namespace {

// Marchand and Wolsey (2001): a row is added for each continuous variable that is far from its
// bounds, so that it drops out. Those that are near a bound that depends on a binary give way to
// it.
class Aggregation {
 public:
  Aggregation(LiftedProgram& program, const Implications& implications)
      : program_(program),
        lifted_(program.lifted()),
        system_(program.system()),
        point_(program.point()),
        sum_(program),
        bounds_(lifted_.size()),
        is_tight_(system_.rows()) {
    for (int k = 0; k < lifted_.size(); ++k) find_nearest_bound(k, implications[k]);
    for (int row = 0; row < system_.rows(); ++row) is_tight_[row] = is_tight(row) ? 1 : 0;
    rows_.assign(lifted_.size(), [this](auto visit) {
      for (int row = 0; row < system_.rows(); ++row) {
        for (const auto& [k, factor] : system_.terms_of(row)) {
          if (is_tight_[row] != 0 && !holds_zero(factor)) visit(k, {row, midpoint(factor)});
        }
      }
    });
  }

  std::optional<Cut> cut_from(int row) {
    constexpr std::size_t most_rows = 5;
    if (is_tight_[row] == 0) return std::nullopt;
    std::vector<algebra::SparseEntry> chosen{{row, 1}};
    for (;;) {
      sum_.clear();
      for (const auto [each, weight] : chosen) sum_.add_row(weight, each);
      const std::optional<algebra::SparseEntry> next = next_row(chosen);
      if (substitute_bounds()) {
        if (std::optional<Cut> cut = sum_.round(true)) return cut;
      }
      if (!next || chosen.size() == most_rows) return std::nullopt;
      chosen.push_back(*next);
    }
  }

 private:
  // With a binary z: auxiliary + slope · z is in `range`.
  struct Bound {
    double distance = 0;
    int binary = -1;
    double slope = 0;
    Range range{};
  };

  // One of the model's own rows, with its sum as the last term, or an envelope.
  [[nodiscard]] bool is_tight(int row) const {
    const std::span<const algebra::LinearTerm> terms = system_.terms_of(row);
    if (width(system_.range_of(row)) == infinity)
      return program_.envelopes().owner(row) >= 0 && system_.multiplier(row) != 0;
    const int sum = terms.back().unknown;
    return terms.size() < 500 &&
           (lifted_[sum].has_column || bounds_[sum].distance < 1e-3 * (1 + std::abs(point_[sum])));
  }

  void find_nearest_bound(int k, std::span<const Implication> implied) {
    const Range range = program_.propagation().range(k);
    Bound& nearest = bounds_[k];
    nearest.distance = std::min(point_[k] - range.lower(), range.upper - point_[k]);
    if (lifted_[k].integer || lifted_[k].is_sum()) return;
    for (const auto& [binary, when] : implied) {
      for (const double side : {1.0, -1.0}) {
        const double at_zero = times(side, when[0]).upper;
        const double rise = times(side, when[1]).upper - at_zero;
        const double distance = at_zero + rise * point_[binary] - side * point_[k];
        if (!(distance <= nearest.distance + 1e-9 && std::abs(rise) > 1e-6 && std::abs(rise) < 1e9))
          continue;
        const double slope = -side * rise;
        const Range both = hull(when[0], when[1] + exactly(slope));
        nearest = {distance, binary, slope,
                   side > 0 ? between(-infinity, both.upper) : between(both.lower(), infinity)};
      }
    }
  }

  // Returns whether the sum has an integer that is off its bounds.
  bool substitute_bounds() {
    bool has_integer = false;
    for (std::size_t t = 0; t < sum_.terms().size(); ++t) {
      const auto [k, factor] = sum_.terms()[t];
      const Bound& bound = bounds_[k];
      has_integer = has_integer || (lifted_[k].integer && bound.distance > 1e-3);
      if (bound.binary < 0 || magnitude(factor) < 1e-12) continue;
      const std::array<algebra::LinearTerm, 2> terms{
          {{k, unity}, {bound.binary, exactly(bound.slope)}}};
      sum_.add(-midpoint(factor), terms, bound.range);
      has_integer = has_integer || bounds_[bound.binary].distance > 1e-3;
    }
    return has_integer;
  }

  [[nodiscard]] std::optional<algebra::SparseEntry> next_row(
      std::span<const algebra::SparseEntry> chosen) const {
    std::optional<algebra::SparseEntry> best;
    double farthest = 1e-6;
    for (const auto& [k, factor] : sum_.terms()) {
      const double distance = mignitude(factor) * bounds_[k].distance;
      if (lifted_[k].integer || !(distance > farthest)) continue;
      std::size_t shortest = SIZE_MAX;
      for (const auto [row, own] : rows_[k]) {
        const std::size_t length = system_.terms_of(row).size();
        if (length >= shortest || std::ranges::count(chosen, row, &algebra::SparseEntry::index) > 0)
          continue;
        shortest = length;
        farthest = distance;
        best = {row, -midpoint(factor) / own};
      }
    }
    return best;
  }

  LiftedProgram& program_;
  const Lifted& lifted_;
  algebra::LinearSystem& system_;
  std::span<const double> point_;
  RowSum sum_;
  std::vector<Bound> bounds_;
  std::vector<char> is_tight_;
  // For each auxiliary, the tight rows that have it.
  algebra::SparseLines rows_;
};

constexpr double most_rounding_work = 6e7;

}  // namespace

void separate_gomory(LiftedProgram& program, std::vector<Cut>& cuts) {
  algebra::LinearSystem& system = program.system();
  const std::span<const double> point = program.point();
  const auto fractionality = [&](int k) { return std::abs(point[k] - std::round(point[k])); };
  std::vector<int> fractional;
  for (int i = 0; i < program.lifted().variables; ++i) {
    if (program.lifted()[i].integer && system.is_basic(i) && fractionality(i) > 0.02)
      fractional.push_back(i);
  }
  sort_stably(fractional, fractionality, std::greater<>());
  RowSum sum(program);
  std::vector<algebra::SparseEntry> weights;
  const double end = system.work() + most_rounding_work;
  for (const int i : fractional) {
    if (system.work() > end) break;
    system.tableau_row(i, weights);
    sum.clear();
    for (const auto [row, weight] : weights) sum.add_row(weight, row);
    if (std::optional<Cut> cut = sum.round(false)) cuts.push_back(std::move(*cut));
  }
}

void separate_rounding(LiftedProgram& program, const Implications& implications,
                       std::vector<Cut>& cuts) {
  Aggregation aggregation(program, implications);
  algebra::LinearSystem& system = program.system();
  const double end = system.work() + most_rounding_work;
  for (int row = 0; row < system.rows() && system.work() < end; ++row) {
    if (std::optional<Cut> cut = aggregation.cut_from(row)) cuts.push_back(std::move(*cut));
  }
}

}  // namespace kiteopt::detail::relax
