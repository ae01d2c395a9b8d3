#include "certificate/search.hpp"

#include <cmath>
#include <utility>

#include "certificate/branching.hpp"
#include "certificate/relaxation.hpp"
#include "core/numbers.hpp"

namespace kiteopt::detail::certificate {
namespace {

// A step rests while it seldom succeeds, but is tried now and then. It counts and never times, so
// the same solve gives the same file.
class Throttle {
 public:
  explicit Throttle(double least_rate) : least_rate_(least_rate) {}

  bool is_due() { return rate_ >= least_rate_ || ++rests_ % 32 == 0; }
  bool record(bool has_succeeded) {
    rate_ += ((has_succeeded ? 1 : 0) - rate_) / 32;
    return has_succeeded;
  }

 private:
  double least_rate_;
  double rate_ = 1;
  unsigned rests_ = 0;
};

class Search {
 public:
  Search(const Statement& statement, std::span<const Restriction> conditions,
         std::span<const double> best, Script& script)
      : statement_(statement), conditions_(conditions), best_(best), script_(script) {}

  void run(const std::function<void()>& after_box) {
    std::vector<Region> open{whole_};
    for (int pass = 0; pass < 4; ++pass) whole_.propagate();
    while (!open.empty()) {
      if (const std::optional<Split> split = examine(open.back())) {
        if (open.size() >= 10'000 || open.size() * statement_.nodes.size() > most_waiting_ranges)
          throw Unwritable("its tree of boxes would be too deep for the checker");
        script_.split(split->variable, split->place);
        Region lower = open.back();
        open.back().narrow(split->variable, between(split->place, infinity));
        lower.narrow(split->variable, between(-infinity, split->place));
        open.push_back(std::move(lower));
      } else {
        script_.done();
        open.pop_back();
      }
      after_box();
    }
  }

 private:
  // Writes the steps for one box. Returns its split, unless they refute it.
  std::optional<Split> examine(Region& region) {
    const Region before = region;
    const std::size_t start = script_.text.size();
    scores_.clear();
    hint_.clear();
    propagate(region);
    if (!region.is_refuted() && faces_.is_due() && faces_.record(move_to_faces(region)))
      propagate(region);
    Sum multipliers;
    if (!region.is_refuted() && relaxation_.is_usable() && relaxing_.is_due())
      relaxing_.record(relax(region, multipliers));
    if (!region.is_refuted() && expansion_.is_usable() && expanding_.is_due())
      expanding_.record(refute_by_quadratics(region, multipliers));
    if (region.is_refuted()) return {};

    if (scores_.empty()) scores_ = scores_by_ranges(region);
    const std::optional<Split> split = choose_split(statement_, region, whole_, scores_, hint_);
    if (!split)
      throw Unwritable("the checker's rules do not decide the points near " + place_of(region));
    // A split costs the checker next to nothing, so steps that have gained little are left out.
    if (region.gain_over(before) < 0.3) {
      script_.text.resize(start);
      region = before;
    }
    return split;
  }

  void propagate(Region& region) {
    for (int pass = 0; pass < 8 && !region.is_refuted(); ++pass) {
      const Region before = region;
      region.propagate();
      script_.propagate();
      if (region.gain_over(before) < 0.3) break;
    }
  }

  bool move_to_faces(Region& region) {
    const std::vector<Face> faces = region.move_to_faces(conditions_);
    if (!faces.empty()) script_.face(faces);
    return !faces.empty();
  }

  // Takes the step only if it gains enough.
  bool try_linear(const Sum& sum, Region& region) {
    if (sum.empty()) return false;
    Region narrowed = region;
    conclude_linear(statement_, sum, narrowed);
    if (narrowed.gain_over(region) < 0.08) return false;
    script_.linear(sum);
    region = std::move(narrowed);
    return true;
  }

  void score_relaxation(const Region& region) {
    const int n = statement_.variables();
    scores_ = blame_variables(statement_, region, relaxation_.violations());
    hint_.resize(n);
    const double most = n == 0 ? 0 : std::max(std::ranges::max(scores_), 1e-200);
    for (int i = 0; i < n; ++i) {
      hint_[i] = relaxation_.value(i);
      const double fraction = std::abs(hint_[i] - std::round(hint_[i]));
      if (statement_.nodes[i].is_integer && fraction > 1e-6)
        scores_[i] += 100 * most * (fraction + 0.1);
    }
  }

  void tighten(Region& region) {
    for (int i = 0; i < statement_.variables(); ++i) {
      if (!statement_.nodes[i].is_inner && is_finite(region[i])) continue;
      for (const bool up : {false, true}) {
        if (!region.is_refuted()) try_linear(relaxation_.tighten(i, up), region);
      }
    }
  }

  // Solves the LP, and again while that narrows the box well. Returns whether it has paid. The
  // multipliers are the rows of the conditions in the last bound.
  bool relax(Region& region, Sum& multipliers) {
    const Region start = region;
    for (int round = 0; round < 6 && !region.is_refuted(); ++round) {
      const Region before = region;
      multipliers = relaxation_.solve(region);
      try_linear(multipliers, region);
      if (region.is_refuted() || !relaxation_.is_feasible()) break;
      if (!statement_.constraints.empty()) score_relaxation(before);
      if (tightening_.is_due()) {
        const Region untightened = region;
        tighten(region);
        tightening_.record(region.gain_over(untightened) > 1);
      }
      if (region.gain_over(before) == 0) break;
      propagate(region);
      if (region.gain_over(before) < 1) break;
    }
    std::erase_if(multipliers,
                  [](const auto& each) { return each.row.kind != Relation::Kind::range; });
    return region.gain_over(start) > 1;
  }

  // The sides of the conditions that are not yet sure to hold, each as a sum.
  [[nodiscard]] std::vector<Sum> open_conditions(const Region& region) const {
    std::vector<Sum> sums;
    for (const auto& [k, outer, inner] : conditions_) {
      if (!statement_.nodes[k].varies) continue;
      if (region[k].upper >= outer.upper && outer.upper < infinity)
        sums.push_back({{range_row(region, k), 1}});
      if (region[k].lower() <= outer.lower() && outer.lower() > -infinity)
        sums.push_back({{range_row(region, k), -1}});
    }
    return sums;
  }

  bool refute_by_quadratics(Region& region, const Sum& multipliers) {
    std::vector<double> centre(statement_.box.size());
    bool holds_best = !best_.empty();
    for (int i = 0; i < statement_.variables(); ++i) {
      centre[i] = std::clamp(estimate(region[i]), region[i].lower(), region[i].upper);
      holds_best = holds_best && is_within(exactly(best_[i]), region[i]);
    }
    return refute_about(centre, region, multipliers) ||
           (holds_best && refute_about(best_, region, multipliers));
  }

  bool refute_about(std::span<const double> centre, Region& region, const Sum& multipliers) {
    // How near the best bound has come, as a share of its sum's range on the region.
    double nearest = -infinity;
    const bool may_score = scores_.empty();
    const auto succeeds = [&](QuadraticBound bound) {
      if (bound.excess > 0) {
        script_.quadratic(bound, centre);
        region.refute();
      } else if (may_score && !bound.losses.empty()) {
        const auto& [row, weight] = bound.sum.front();
        const double share = bound.excess / (std::abs(weight) * width(row.total));
        if (share > nearest) scores_ = std::move(bound.losses);
        nearest = std::max(nearest, share);
      }
      return region.is_refuted();
    };
    if (const int k = expansion_.expand(region, centre); k >= 0)
      return succeeds({.sum = {{range_row(region, k), 1}}, .excess = 1});
    if (multipliers.size() > 1 && succeeds(bound_by_squares(expansion_, multipliers))) return true;
    for (Sum& sum : open_conditions(region)) {
      // A condition that holds at the centre refutes nothing, but a lone one guides the split.
      const auto& [row, weight] = sum.front();
      const bool holds = holds_zero(expansion_.at_centre(row.node) - row.total);
      if (holds && (!may_score || conditions_.size() > 1)) continue;
      if (succeeds(bound_by_squares(expansion_, std::move(sum)))) return true;
    }
    return is_fit_ && succeeds(bound_by_residuals(statement_, objective_, region, expansion_));
  }

  [[nodiscard]] std::vector<double> scores_by_ranges(const Region& region) const {
    std::vector<double> scores(statement_.nodes.size());
    for (const Sum& sum : open_conditions(region)) scores[sum.front().row.node] = 1;
    return blame_variables(statement_, region, std::move(scores));
  }

  [[nodiscard]] std::string place_of(const Region& region) const {
    constexpr int most_shown = 8;
    std::string text = "(";
    for (int i = 0; i < std::min(statement_.variables(), most_shown); ++i)
      text += (i == 0 ? "" : ", ") + print_roughly(estimate(region[i]), 6);
    return text + (statement_.variables() > most_shown ? ", ...)" : ")");
  }

  const Statement& statement_;
  std::span<const Restriction> conditions_;
  std::span<const double> best_;
  Script& script_;
  Region whole_{statement_, conditions_};
  Relaxation relaxation_{statement_, conditions_};
  Expansion expansion_{statement_};
  LinearEstimate objective_ = statement_.linear_estimate(statement_.objective);
  bool is_fit_ = !best_.empty() && is_sum_of_squares(statement_, objective_);
  Throttle faces_{0.05};
  Throttle relaxing_{relaxation_.is_compact() ? 0.0 : 2.0};
  Throttle tightening_{0.3};
  Throttle expanding_{0.02};
  // For the split of the box at hand: a score for each variable, and the LP's solution.
  std::vector<double> scores_;
  std::vector<double> hint_;
};

}  // namespace

void refute(const Statement& statement, std::span<const Restriction> conditions,
            std::span<const double> best, Script& script, const std::function<void()>& after_box) {
  Search(statement, conditions, best, script).run(after_box);
}

}  // namespace kiteopt::detail::certificate
