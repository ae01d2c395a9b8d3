#include "bench/measure.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <random>
#include <utility>

#include "kiteopt/kernel/interpreted.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail::bench {
namespace {

struct Entrant {
  std::function<double()> sample;
  Timing* timing;
};

// The entrants take turns, so that a change in the machine's speed reaches them all. Each has about
// `seconds`; or three samples, if they are not much longer.
void race(const std::vector<Entrant>& entrants, double seconds) {
  constexpr int most_samples = 101;
  std::vector<std::vector<double>> samples(entrants.size());
  std::vector<double> spent(entrants.size());
  for (int round = 0; round < most_samples; ++round) {
    for (std::size_t k = 0; k < entrants.size(); ++k) {
      if (spent[k] > (round < 3 ? 10 : 1) * seconds) continue;
      const Stopwatch watch;
      samples[k].push_back(entrants[k].sample());
      spent[k] += watch.seconds();
    }
  }
  for (std::size_t k = 0; k < entrants.size(); ++k) *entrants[k].timing = summarize(samples[k]);
}

Entrant solving(const Contender& contender, const Box& box, const Options& options, Solve& solve) {
  return {[contender, &box, &options, &solve] {
            const Result result = contender.solve(box, options);
            solve.solved = result.status == Status::solved;
            solve.minimum = result.minimum;
            solve.boxes = result.stats.boxes;
            return result.stats.seconds;
          },
          &solve.time};
}

Entrant evaluating(const Contender& contender, const Workload& workload, Timing& timing) {
  return {[&] { return contender.kernel(workload); }, &timing};
}

// Random boxes with a sixteenth of each side, as they occur a few levels into a search.
Workload workload_for(const Box& box, const Options& options, std::int64_t operations) {
  constexpr double far = 1e6;
  std::mt19937_64 random(1);
  Workload workload{
      {}, options.parameters, static_cast<int>(1 + 30'000 / (operations + 50)), options.data};
  for (int k = 0; k < workload_boxes; ++k) {
    for (const Bounds& side : box) {
      const double lower = std::clamp(side.lower.upper(), -far, far);
      const double step = (std::clamp(side.upper.lower(), lower, far) - lower) / 16;
      const double start = lower + step * static_cast<double>(random() % 16);
      workload.sides.emplace_back(start, start + step);
    }
  }
  return workload;
}

bool has_elementary_functions(const Program& program) {
  const std::span passes = passes_of(program.layout[Tape::gradient], program.passes.begin());
  return !passes.empty() &&
         std::any_of(
             program.code.begin() + passes.front().begin, program.code.begin() + passes.back().end,
             [](const Instruction& step) { return step.op >= Op::pow && step.op <= Op::atanh; });
}

bool is_isolated(const Result& result) {
  const auto is_narrow = [](const Minimizer& cluster) {
    return std::ranges::all_of(cluster.box, [](Interval side) { return side.width() <= 1e-2; });
  };
  return result.status == Status::solved && std::ranges::all_of(result.minimizers, is_narrow);
}

std::vector<StepShare> measure_shares(const Contender& clocked, const Box& box,
                                      const Options& options) {
  // The first solve only warms the caches.
  clocked.solve(box, options);
  const StepSeconds before = *clocked.step_seconds;
  double total = 0;
  for (const Stopwatch watch; total == 0 || watch.seconds() < 0.02;) {
    total += clocked.solve(box, options).stats.seconds;
  }
  std::vector<StepShare> shares;
  double rest = 1;
  for (std::size_t k = 0; k < step_names().size(); ++k) {
    shares.push_back({step_names()[k], ((*clocked.step_seconds)[k] - before[k]) / total});
    rest -= shares.back().share;
  }
  shares.push_back({"pool, branching and set-up", rest});
  return shares;
}

constexpr std::array switches{std::pair{"contraction", &Method::contraction},
                              std::pair{"gradient contraction", &Method::gradient_contraction},
                              std::pair{"monotonicity", &Method::monotonicity},
                              std::pair{"centred form", &Method::centred_form},
                              std::pair{"local search", &Method::local_search},
                              std::pair{"least squares", &Method::least_squares},
                              std::pair{"linear unknowns", &Method::linear_unknowns},
                              std::pair{"relaxation", &Method::relaxation},
                              std::pair{"Taylor form", &Method::taylor_form},
                              std::pair{"concavity", &Method::concavity},
                              std::pair{"convexity", &Method::convexity},
                              std::pair{"Gauss-Seidel", &Method::gauss_seidel},
                              std::pair{"kite", &Method::kite},
                              std::pair{"structure", &Method::structure},
                              std::pair{"adaptive spending", &Method::adaptive}};

std::vector<Omission> measure_omissions(const Problem& problem, Options options,
                                        double usual_seconds) {
  const double patience = std::max(std::min(100 * usual_seconds + 0.01, 1.0), 2 * usual_seconds);
  options.time_limit = std::min(options.time_limit, patience);
  Solve whole;
  std::array<Solve, switches.size()> solves;
  std::vector<Entrant> entrants{solving(generic(problem), problem.box, options, whole)};
  for (std::size_t k = 0; k < switches.size(); ++k) {
    Method method;
    method.*switches[k].second = false;
    entrants.push_back(solving(generic(problem, method), problem.box, options, solves[k]));
  }
  race(entrants, 0.01);
  std::vector<Omission> omissions;
  omissions.reserve(switches.size());
  for (std::size_t k = 0; k < switches.size(); ++k) {
    omissions.push_back(
        {switches[k].first, solves[k].time.median / whole.time.median, solves[k].solved});
  }
  return omissions;
}

}  // namespace

Figures measure(const Problem& problem, const Libraries& libraries, const Options& options) {
  const Box& box = problem.box;
  const Program program = program_of(problem);
  Figures f;
  f.elementary = has_elementary_functions(program);
  f.operations = with_upward_rounding([&] {
    return bind_constants(program.layout, Interpreted(program).tables(), options.parameters,
                          options.data)
        .cost_of(Tape::gradient, program.layout);
  });
  f.specialized.preparation = libraries.specialized.compile_seconds;
  const Stopwatch differentiating;
  const GenericSolver prepared(problem.model, {});
  f.generic.preparation = f.scalar.preparation = differentiating.seconds();

  Contender specialized = load(libraries.specialized);
  const Contender simd = generic(problem);
  const Contender scalar = generic_scalar(problem);
  if (!specialized.kernel) specialized.kernel = simd.kernel;
  f.specialized.lanes = specialized.lanes;
  f.generic.lanes = simd.lanes;

  Options value_only = options;
  value_only.value_only = true;
  Contender listing = specialized;
  listing.solve = [&](const Box& whole, const Options& given) {
    Result result = specialized.solve(whole, given);
    f.isolated = is_isolated(result);
    return result;
  };
  race({solving(specialized, box, value_only, f.specialized.value_only),
        solving(simd, box, value_only, f.generic.value_only),
        solving(scalar, box, value_only, f.scalar.value_only),
        solving(listing, box, options, f.specialized.all_minimizers),
        solving(simd, box, options, f.generic.all_minimizers)},
       0.1);

  const Workload workload = workload_for(box, options, f.operations);
  std::vector<Entrant> kernels{evaluating(specialized, workload, f.specialized.kernel),
                               evaluating(simd, workload, f.generic.kernel),
                               evaluating(scalar, workload, f.scalar.kernel)};
  Contender instrumented;
  if (libraries.instrumented) {
    instrumented = load(*libraries.instrumented);
    if (!instrumented.kernel) instrumented.kernel = scalar.kernel;
    Details& details = f.details.emplace();
    kernels.push_back(evaluating(instrumented, workload, details.scalar_kernel));
    details.shares = measure_shares(instrumented, box, value_only);
    if (f.generic.value_only.solved) {
      details.omissions = measure_omissions(problem, value_only, f.generic.value_only.time.median);
    }
  }
  race(kernels, 0.02);
  return f;
}

// Each addition waits for the one before, and so takes one cycle.
double cycles_per_second() {
  constexpr int rounds = 20'000;
  constexpr int additions = 16;
  const auto sample = [] {
    std::uint64_t total = 1;
    const Stopwatch watch;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 16
      for (int k = 0; k < additions; ++k) {
        total += total;
        asm volatile("" : "+r"(total));
      }
    }
    return watch.seconds();
  };
  Timing timing;
  race({{sample, &timing}}, 0.1);
  return rounds * additions / timing.median;
}

}  // namespace kiteopt::detail::bench
