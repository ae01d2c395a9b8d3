// From the boxes that the search of a square system has left to its solutions, one in each box.
// points/verify/roots.hpp has the proofs. Each solution stays in some box throughout.
#include <algorithm>
#include <cmath>
#include <utility>

#include "coordinator/stages.hpp"
#include "core/solver/aside.hpp"
#include "core/solver/clusters.hpp"
#include "core/solver/sides.hpp"
#include "points/verify/roots.hpp"

namespace kiteopt::detail::coordinator {
namespace {

class Isolation {
 public:
  explicit Isolation(Run& run) : run_(run), functions_(run.feasible_search->functions()) {}

  void run(std::vector<Minimizer>& clusters) {
    std::vector<Minimizer> open;
    std::vector<Minimizer> done;
    for (Minimizer& cluster : clusters) {
      if (prove_unique(cluster)) {
        done.push_back(std::move(cluster));
      } else if (!separate(cluster, done)) {
        open.push_back(std::move(cluster));
      }
    }
    join_ragged(open);
    clusters = std::move(done);
    clusters.insert(clusters.end(), open.begin(), open.end());
    // Clusters that lie close beside one solution have each become a box around it.
    if (join_overlapping(clusters)) {
      for (Minimizer& cluster : clusters) prove_unique(cluster);
    }
    for (Minimizer& cluster : clusters) prove_existence(cluster, clusters);
    std::ranges::sort(clusters, comes_before);
  }

 private:
  // Proofs that fail get about a second, and as much again as the search took.
  [[nodiscard]] bool may_go_on() {
    return wasted_ < 2e9 + search_work_ && !functions_.limits.must_stop();
  }
  [[nodiscard]] double work() const {
    return functions_.work + run_.feasible_search->search_work();
  }
  template <class Proof>
  bool attempt(Proof proof) {
    const double before = work();
    const bool proved = may_go_on() && proof();
    if (!proved) wasted_ += work() - before;
    return proved;
  }

  void offer(const points::Feasible& root) {
    run_.state().incumbent.offer(root.upper_bound, root.point, root.box);
  }

  // A box around the cluster and a solution holds no other, so the solution's own box will do.
  bool prove_unique(Minimizer& cluster) {
    const auto isolates = [&](std::optional<points::Feasible> root) {
      if (!root) return false;
      offer(*root);
      std::vector<Interval> both = cluster.box;
      absorb(both, root->box.data());
      if (!has_at_most_one_root(functions_, both)) return false;
      cluster = {std::move(root->box), true, true};
      return true;
    };
    // The other ways are for a solution on a bound, or on an inequality.
    return cluster.unique || attempt([&] {
             const std::vector<double> centre = functions_.centre_of(cluster.box);
             return isolates(prove_regular_root(functions_, centre)) ||
                    (has_at_most_one_root(functions_, cluster.box) &&
                     (isolates(prove_feasible(functions_, centre)) ||
                      isolates(prove_exact_root(functions_, centre))));
           });
  }

  // The variables take turns, but for those that are known to far more digits than another.
  static int variable_to_bisect(const StoredBox& box, int variables, int turn) {
    const auto spread = [&](int i) {
      const Interval side = box.sides()[i];
      return side.width() / (magnitude(broadcast<double>(side)) + 1e-280);
    };
    double greatest = 0;
    for (int i = 0; i < variables; ++i) greatest = std::max(greatest, spread(i));
    std::vector<int> wide;
    for (int i = 0; i < variables; ++i) {
      if (spread(i) > std::max(1e-6 * greatest, 0x1p-46)) wide.push_back(i);
    }
    return wide.empty() ? no_variable : wide[turn % wide.size()];
  }

  // Bisects and examines each piece. Returns false if one is as narrow as doubles allow.
  bool refine(Pool& pieces, int turn) {
    const Vector<StoredBox*> boxes = pieces.parked();
    pieces.reopen();
    for (StoredBox* const box : boxes) {
      const int i = variable_to_bisect(*box, pieces.variables(), turn);
      if (i == no_variable) return false;
      box->branching = {i, variable_to_bisect(*box, pieces.variables(), turn + 1)};
      box->examine_whole = false;
    }
    while (!pieces.open().empty() && run_.context.allows()) advance_aside(run_.lead(), pieces, 64);
    return pieces.open().empty();
  }

  // `x_tol` may be too wide for a proof, as for a variable that is far smaller. So a narrow cluster
  // is searched further, until each part of it is refuted or has a proof. The parts are then added.
  bool separate(const Minimizer& cluster, std::vector<Minimizer>& done) {
    constexpr std::size_t most_pieces = 48;
    Vector<double> widths = widths_of(run_.input);
    for (double& width : widths) width *= 32;
    return is_narrow(cluster.box, widths) && run_.context.allows() && attempt([&] {
             Pool pieces(run_.state().pool.variables(), run_.state().pool.length());
             pieces.push(-infinity, cluster.box);
             pieces.park(pieces.pop());
             for (int turn = 0; turn < 200 && pieces.parked().size() <= most_pieces; ++turn) {
               if (!refine(pieces, turn)) return false;
               const Vector<const StoredBox*> boxes(pieces.parked().begin(), pieces.parked().end());
               std::vector<Minimizer> parts =
                   detail::cluster(boxes, Vector<double>(widths.size(), 0.0), false).list;
               if (!std::ranges::all_of(parts, [&](Minimizer& part) { return prove_unique(part); }))
                 continue;
               done.insert(done.end(), parts.begin(), parts.end());
               return true;
             }
             return false;
           });
  }

  // Around a multiple root, rounding decides which boxes stay. So a cluster takes in those that
  // are nearer to it than it is wide.
  void join_ragged(std::vector<Minimizer>& open) const {
    const auto is_small = [&](const Minimizer& cluster) {
      return std::ranges::equal(cluster.box, run_.input.sides, [](Interval own, const Side& side) {
        return own.width() < 0x1p-8 * (side.scale + magnitude(broadcast<double>(own)));
      });
    };
    for (std::size_t k = 0; k < open.size() && open.size() <= 1000; ++k) {
      if (!is_small(open[k])) continue;
      std::vector<Interval> reach = open[k].box;
      for (Interval& side : reach) side = side + Interval(-side.width(), side.width());
      for (const Minimizer& other : open) {
        if (is_small(other) && meet(reach, other.box)) absorb(open[k].box, other.box.data());
      }
    }
    join_overlapping(open);
  }

  // A solution is in some cluster. So it is in this one, if its box meets no other.
  void prove_existence(Minimizer& cluster, std::span<const Minimizer> all) {
    const auto is_within = [&](const std::optional<points::Feasible>& root) {
      if (root) offer(*root);
      return root && std::ranges::none_of(all, [&](const Minimizer& other) {
               return &other != &cluster && meet(other.box, root->box);
             });
    };
    cluster.exists = cluster.unique || attempt([&] {
                       const std::vector<double> centre = functions_.centre_of(cluster.box);
                       return is_within(prove_feasible(functions_, centre)) ||
                              is_within(prove_sign_change(functions_, centre)) ||
                              is_within(prove_exact_root(functions_, centre));
                     });
  }

  Run& run_;
  points::Functions& functions_;
  const double search_work_ = work();
  double wasted_ = 0;
};

}  // namespace

void isolate_solutions(Run& run, std::vector<Minimizer>& clusters) {
  std::vector<Minimizer> isolated = clusters;
  try {
    Isolation(run).run(isolated);
  } catch (const LimitReached&) {  // The boxes hold without those proofs.
    return;
  }
  clusters = std::move(isolated);
  if (clusters.empty()) run.raise_bound(infinity);
}

}  // namespace kiteopt::detail::coordinator
