// The proof that a cluster holds exactly one local minimizer.
//
// Take a box K around the cluster, on which f is smooth. A variable in which f is strictly monotone
// towards a face of the search box is on that face at every local minimizer in K. If f is strictly
// convex in the others, there is at most one. There is one if the convexity step maps K into its
// interior (faces of the search box apart): the Newton image then holds a stationary point, or the
// least value on K is not at its edge.
//
// With constraints, it acts only at the level `smooth`. src/points/verify/uniqueness.hpp covers
// active ones.
#pragma once

#include <span>

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/convexity.hpp"

namespace kiteopt::detail {

// The side with a margin of `relative` of its size, within the outer box. If it reaches into a
// face, it takes the whole face.
Interval inflate(Interval side, const Side& limits, double relative);

// Tries one cluster in each lane, and replaces the box of each that it proves.
template <class B>
void try_uniqueness(B& batch, Hessian<B>& hessian, Convexity<B>& convexity,
                    std::span<Minimizer> clusters, double margin) {
  using V = typename B::V;
  using M = typename B::M;
  const int n = batch.size();
  V wanted{};
  for (int k = 0; k < static_cast<int>(clusters.size()); ++k) {
    const Minimizer& cluster = clusters[static_cast<std::size_t>(k)];
    set_lane(wanted, k, cluster.unique ? 0 : 1);
    for (std::size_t i = 0; i < cluster.box.size(); ++i) {
      set_lane(batch.box[i], k, inflate(cluster.box[i], batch.input.sides[i], margin));
    }
  }
  batch.alive = wanted > 0.0;
  if (!any(batch.alive)) return;
  batch.lower_bound = broadcast<V>(-infinity);
  hessian(batch);

  M proved = batch.at_least(regularity::smooth);
  for (int i = 0; i < n; ++i) {
    proved = proved && magnitude(batch.box[i]) < largest;
    const M down = batch.gradient[i].negated_lower < 0.0 && batch.touches_lower(i);
    const M up = batch.gradient[i].upper < 0.0 && batch.touches_upper(i);
    // The convexity step takes a side within a face for fixed, but it may hold many feasible
    // points.
    proved = proved && (down || up || !batch.is_fixed(i) || width(batch.box[i]) == 0.0);
    batch.narrow(down, i, batch.lower_face(i));
    batch.narrow(up, i, batch.upper_face(i));
  }
  choose_centre(batch, false);
  evaluate_centre(batch, true);
  proved = proved && convexity.factor(batch, hessian);
  if (!any(proved)) return;

  convexity.locate(batch, batch.centre_value.upper, false);
  for (int i = 0; i < n; ++i) {
    const auto image = convexity.image(batch, i);
    const M inside = (image.negated_lower < batch.box[i].negated_lower || batch.touches_lower(i)) &&
                     (image.upper < batch.box[i].upper || batch.touches_upper(i));
    proved = proved && (inside || convexity.is_fixed(i));
    batch.narrow(proved && !convexity.is_fixed(i), i, image);
  }
  for (const int k : EachLane(proved && batch.alive)) {
    Minimizer& cluster = clusters[static_cast<std::size_t>(k)];
    cluster.unique = true;
    for (int i = 0; i < n; ++i) cluster.box[static_cast<std::size_t>(i)] = lane(batch.box[i], k);
  }
}

template <class B>
void prove_unique(B& batch, std::span<Minimizer> clusters) {
  Hessian<B> hessian(batch);
  Convexity<B> convexity(batch);
  for (std::size_t first = 0; first < clusters.size(); first += B::lanes) {
    const auto group =
        clusters.subspan(first, std::min<std::size_t>(B::lanes, clusters.size() - first));
    for (const double margin : {0x1p-23, 0x1p-17, 0x1p-40})
      try_uniqueness(batch, hessian, convexity, group, margin);
  }
}

}  // namespace kiteopt::detail
