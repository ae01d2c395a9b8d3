#include "bench/figures.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace kiteopt::detail::bench {
namespace {

using Ratio = std::optional<double>;

void add_mean(std::vector<Mean>& means, const std::vector<Figures>& problems, std::string key,
              std::string meaning, const std::function<Ratio(const Figures&)>& ratio_of) {
  Mean mean;
  mean.key = std::move(key);
  mean.meaning = std::move(meaning);
  double logarithms = 0;
  for (const Figures& problem : problems) {
    const Ratio ratio = ratio_of(problem);
    if (!ratio) continue;
    if (mean.problems == 0 || *ratio < mean.least) {
      mean.least = *ratio;
      mean.least_at = problem.name;
    }
    if (mean.problems == 0 || *ratio > mean.most) {
      mean.most = *ratio;
      mean.most_at = problem.name;
    }
    logarithms += std::log(*ratio);
    ++mean.problems;
  }
  if (mean.problems == 0) return;
  mean.geometric_mean = std::exp(logarithms / mean.problems);
  means.push_back(mean);
}

Ratio ratio(const Solve& slow, const Solve& fast) {
  if (!slow.solved || !fast.solved) return {};
  return slow.time.median / fast.time.median;
}

Ratio against_peer(const Figures& problem, const Solve& ours, double least_seconds = 0) {
  const PeerSolve* const peer = problem.fastest_peer();
  if (peer == nullptr || peer->solve.time.median <= least_seconds) return {};
  return ratio(peer->solve, ours);
}

Ratio kernel_gain(const Figures& problem, bool elementary) {
  if (problem.elementary != elementary) return {};
  return problem.generic.kernel.median / problem.specialized.kernel.median;
}

}  // namespace

const PeerSolve* Figures::fastest_peer() const {
  const PeerSolve* fastest = nullptr;
  for (const PeerSolve& peer : peers) {
    if (!peer.solve.solved) continue;
    if (fastest == nullptr || peer.solve.time.median < fastest->solve.time.median) fastest = &peer;
  }
  return fastest;
}

std::optional<double> Figures::payback() const {
  if (ratio(generic.value_only, specialized.value_only).value_or(0) <= 1) return {};
  const double gain = generic.value_only.time.median - specialized.value_only.time.median;
  return std::max(1.0, std::ceil((specialized.preparation - generic.preparation) / gain));
}

Timing summarize(std::vector<double> samples) {
  if (samples.empty()) return {};
  const double first = samples.front();
  std::ranges::sort(samples);
  const auto quantile = [&](double share) {
    const double rank = share * static_cast<double>(samples.size() - 1);
    return std::lerp(samples[static_cast<std::size_t>(std::floor(rank))],
                     samples[static_cast<std::size_t>(std::ceil(rank))], rank - std::floor(rank));
  };
  const double median = quantile(0.5);
  return {median, median > 0 ? (quantile(0.75) - quantile(0.25)) / median : 0,
          static_cast<int>(samples.size()), first};
}

std::vector<Mean> speed_means(const std::vector<Figures>& problems) {
  std::vector<Mean> means;
  const auto add = [&](const char* key, const char* meaning, Ratio (*ratio_of)(const Figures&)) {
    add_mean(means, problems, key, meaning, ratio_of);
  };
  add("peer_to_specialized", "fastest peer / specialized",
      [](const Figures& f) { return against_peer(f, f.specialized.value_only); });
  add("slow_peer_to_specialized", "  where the peer takes over 0.1 ms",
      [](const Figures& f) { return against_peer(f, f.specialized.value_only, 1e-4); });
  add("peer_to_first_specialized", "  against the first solve, with cold caches",
      [](const Figures& f) {
        Solve first = f.specialized.value_only;
        first.time.median = first.time.first;
        return against_peer(f, first);
      });
  add("peer_to_generic", "fastest peer / generic",
      [](const Figures& f) { return against_peer(f, f.generic.value_only); });
  add("generic_to_specialized", "generic / specialized, value only",
      [](const Figures& f) { return ratio(f.generic.value_only, f.specialized.value_only); });
  add("generic_to_specialized_all", "generic / specialized, all minimizers", [](const Figures& f) {
    return ratio(f.generic.all_minimizers, f.specialized.all_minimizers);
  });
  add("scalar_to_generic", "generic scalar / generic, value only",
      [](const Figures& f) { return ratio(f.scalar.value_only, f.generic.value_only); });
  add("all_to_value_only", "all minimizers / value only, where isolated", [](const Figures& f) {
    return f.isolated ? ratio(f.specialized.all_minimizers, f.specialized.value_only) : Ratio();
  });
  add("algebraic_kernels", "kernel: generic / specialized, no elementary function",
      [](const Figures& f) { return kernel_gain(f, false); });
  add("elementary_kernels", "kernel: generic / specialized, the others",
      [](const Figures& f) { return kernel_gain(f, true); });
  add("scalar_kernels", "kernel: specialized on scalar lanes / on SIMD", [](const Figures& f) {
    return f.details ? f.details->scalar_kernel.median / f.specialized.kernel.median : Ratio();
  });
  return means;
}

std::vector<Mean> omission_means(const std::vector<Figures>& problems) {
  std::vector<Mean> means;
  const auto has_omissions = [](const Figures& f) {
    return f.details && !f.details->omissions.empty();
  };
  const auto model = std::ranges::find_if(problems, has_omissions);
  if (model == problems.end() || !model->details) return means;
  const std::vector<Omission>& omissions = model->details->omissions;
  for (std::size_t k = 0; k < omissions.size(); ++k) {
    add_mean(means, problems, omissions[k].name, omissions[k].name, [&](const Figures& f) {
      return has_omissions(f) ? f.details->omissions[k].slowdown : Ratio();
    });
  }
  return means;
}

std::vector<StepShare> mean_shares(const std::vector<Figures>& problems) {
  std::vector<StepShare> means;
  for (const Figures& problem : problems) {
    if (!problem.details) continue;
    const std::vector<StepShare>& shares = problem.details->shares;
    means.resize(shares.size());
    for (std::size_t k = 0; k < shares.size(); ++k) {
      means[k].name = shares[k].name;
      means[k].share += shares[k].share / static_cast<double>(problems.size());
    }
  }
  return means;
}

}  // namespace kiteopt::detail::bench
