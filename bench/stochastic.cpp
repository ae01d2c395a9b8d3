// Tables 2 and 4 of Madsen and Zertchaninov, over 20 seeds, with today's peers beside them.
// docs/stochastic.md gives the method.

#include <nlopt.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "core/interpreter.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/solver/generic.hpp"
#include "kiteopt/solver/solve.hpp"
#include "kiteopt/stochastic/kernel_box.hpp"
#include "minibex/reader.hpp"
#include "stochastic/cell.hpp"
#include "stochastic/dog_leg.hpp"

namespace {

using namespace kiteopt;
using namespace kiteopt::detail;

struct Published {
  const char* name;
  // Evaluations in Table 2, and of multistart in Table 4.
  int first, all, multistart;
};

constexpr std::array<Published, 12> published{{{"RB-10", 109, 109, 259},
                                               {"McCormick", 15, 15, 16},
                                               {"BoxBetts", 14, 14, 42},
                                               {"Paviani", 33, 33, 25},
                                               {"S10", 30, 30, 222},
                                               {"MZ-Levy4", 7951, 7951, 42006},
                                               {"MZ-Levy5", 950, 950, 15828},
                                               {"MZ-Levy6", 1524, 1524, 17174},
                                               {"MZ-Levy7", 2449, 2449, 57286},
                                               {"G10", 1196, 1196, 242},
                                               {"Shubert", 17, 10198, 401},
                                               {"L3", 192, 7164, 320}}};

// Stands between a method and the objective, and notes when each global minimizer is first hit.
class Referee {
 public:
  Referee(const BlackBox& objective, const Result& truth, std::uint64_t budget)
      : objective_(objective), truth_(truth), budget_(budget), hit_(truth.minimizers.size()) {}

  double operator()(std::span<const double> point, std::span<double> gradient) {
    const double value = objective_.evaluate(point, gradient);
    if (is_over()) return value;
    ++evaluations_;
    const double minimum = truth_.minimum.upper();
    if (!(value - minimum <= 1e-6 * std::max(1.0, std::abs(minimum)))) return value;
    const auto is_near = [](double x, Interval side) { return std::abs(x - side.lower()) <= 0.1; };
    for (std::size_t k = 0; k < hit_.size(); ++k) {
      if (hit_[k] || !std::ranges::equal(point, truth_.minimizers[k].box, is_near)) continue;
      hit_[k] = true;
      hits_.push_back(evaluations_);
    }
    return value;
  }

  [[nodiscard]] bool has_all() const { return hits_.size() == hit_.size(); }
  [[nodiscard]] bool is_over() const { return has_all() || evaluations_ >= budget_; }
  [[nodiscard]] std::uint64_t spent() const { return evaluations_; }
  // 0 if it never happened.
  [[nodiscard]] std::uint64_t first() const { return hits_.empty() ? 0 : hits_.front(); }
  [[nodiscard]] std::uint64_t all() const { return has_all() ? hits_.back() : 0; }

 private:
  const BlackBox& objective_;
  const Result& truth_;
  std::uint64_t budget_;
  std::vector<bool> hit_;
  std::vector<std::uint64_t> hits_;
  std::uint64_t evaluations_ = 0;
};

SearchOptions until_over(const Referee& referee, std::uint64_t seed) {
  return {.max_evaluations = UINT64_MAX, .seed = seed, .stop = [&](double) {
            return referee.is_over();
          }};
}

void branch_and_bound(Referee& referee, const Box& box, std::uint64_t seed) {
  search_black_box({std::ref(referee), true}, box, until_over(referee, seed));
}

void multistart(Referee& referee, const Box& box, std::uint64_t seed) {
  const BlackBox objective{std::ref(referee), true};
  const SearchOptions options = until_over(referee, seed);
  stochastic::Evaluator evaluator(objective, stochastic::region_of(box), options);
  std::mt19937_64 random(seed);
  try {
    for (;;) {
      const stochastic::Region& whole = evaluator.whole();
      descend(evaluator, whole, evaluator.evaluate(random_point(whole, random)), {});
    }
  } catch (const stochastic::Exhausted&) {
    return;
  }
}

template <nlopt_algorithm algorithm>
void with_nlopt(Referee& referee, const Box& box, std::uint64_t seed) {
  using Optimizer = std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)>;
  const auto n = static_cast<unsigned>(box.size());
  struct Run {
    Referee& referee;
    Optimizer optimizer;
    std::vector<double> unused;
  } run{referee, {nlopt_create(algorithm, n), nlopt_destroy}, std::vector<double>(n)};
  const auto objective = [](unsigned size, const double* point, double* gradient, void* data) {
    Run& self = *static_cast<Run*>(data);
    const double value =
        self.referee({point, size}, {gradient == nullptr ? self.unused.data() : gradient, size});
    if (self.referee.is_over()) nlopt_force_stop(self.optimizer.get());
    return value;
  };
  const Optimizer local(nlopt_create(NLOPT_LD_LBFGS, n), nlopt_destroy);
  nlopt_set_ftol_rel(local.get(), 1e-10);
  nlopt_set_xtol_rel(local.get(), 1e-8);
  // Else it sizes its memory, and clears it, by the budget.
  nlopt_set_vector_storage(local.get(), 20);
  const stochastic::Region whole = stochastic::region_of(box);
  nlopt_opt optimizer = run.optimizer.get();
  nlopt_set_local_optimizer(optimizer, local.get());
  nlopt_set_lower_bounds(optimizer, whole.lower.data());
  nlopt_set_upper_bounds(optimizer, whole.upper.data());
  nlopt_set_min_objective(optimizer, objective, &run);
  nlopt_srand(seed);
  std::mt19937_64 random(seed);
  stochastic::Vector start = random_point(whole, random);
  double value = 0;
  nlopt_optimize(optimizer, start.data(), &value);
}

// The mean over the runs, where one that failed counts with all that it spent.
struct Tally {
  double total = 0;
  int runs = 0;
  int failures = 0;

  void add(std::uint64_t evaluations, std::uint64_t spent) {
    total += static_cast<double>(evaluations == 0 ? spent : evaluations);
    failures += evaluations == 0 ? 1 : 0;
    ++runs;
  }

  [[nodiscard]] double mean() const { return total / runs; }

  [[nodiscard]] std::string text() const {
    const std::string figure = std::to_string(std::lround(mean()));
    if (failures == 0) return figure;
    return '>' + figure + (failures == runs ? "" : " (" + std::to_string(failures) + " failed)");
  }
};

struct Tallies {
  Tally first, all;
};

struct Rival {
  void (*run)(Referee&, const Box&, std::uint64_t seed);
  int seeds;
  std::uint64_t budget;
};

constexpr Rival by_boxes{branch_and_bound, 20, 200'000};
constexpr Rival by_restarts{multistart, 20, 200'000};
// DIRECT-L draws no random numbers. The bookkeeping of MLSL grows with the square of its budget.
constexpr Rival by_direct{with_nlopt<NLOPT_GN_DIRECT_L>, 1, 200'000};
constexpr Rival by_mlsl{with_nlopt<NLOPT_G_MLSL>, 20, 20'000};

// Each bound moves in by up to a hundredth of its side. The minimizers stay inside, and no method
// profits from where its regular points happen to fall.
Box shrunk(Box box, int seed) {
  std::mt19937_64 random(seed + 1000);
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double unit = (box[i].upper.lower() - box[i].lower.upper()) * 1e-5;
    box[i].lower = box[i].lower.upper() + unit * static_cast<double>(random() % 1000);
    box[i].upper = box[i].upper.lower() - unit * static_cast<double>(random() % 1000);
  }
  return box;
}

Tallies tally(Rival rival, const BlackBox& objective, const Box& box, bool shrink,
              const Result& truth) {
  Tallies tallies;
  for (int seed = 1; seed <= rival.seeds; ++seed) {
    Referee referee(objective, truth, rival.budget);
    rival.run(referee, shrink ? shrunk(box, seed) : box, static_cast<std::uint64_t>(seed));
    tallies.first.add(referee.first(), referee.spent());
    tallies.all.add(referee.all(), referee.spent());
  }
  return tallies;
}

std::string row(const std::vector<std::string>& cells) {
  std::string line = "|";
  for (const std::string& cell : cells) line += ' ' + cell + " |";
  return line + '\n';
}

std::string heading(const std::vector<std::string>& cells) {
  return row(cells) + row(std::vector<std::string>(cells.size(), "---"));
}

}  // namespace

int main() {
  using std::to_string;
  std::string firsts = heading(
      {"problem", "n", "search", "paper", "multistart", "paper's multistart", "DIRECT-L", "MLSL"});
  std::string shifted = heading({"problem", "search", "multistart"});
  std::string alls = heading({"problem", "minimizers", "search", "paper", "multistart", "DIRECT-L",
                              "MLSL", "interval solver"});
  double logarithms = 0;
  bool complete = true;
  for (const Published& paper : published) {
    const std::string name = paper.name;
    const auto problem =
        minibex::read_file(io::read_source(KITEOPT_PROBLEMS "/classic/" + name + ".bch"));
    const Result truth = GenericSolver(problem.model, {}).solve(problem.box, {});
    const Program program = compile(rolled_and_simplified(problem.model), {});
    const BlackBox objective = kernel_box(Interpreted(program), {});
    std::fprintf(stderr, "%s\n", paper.name);
    const auto measure = [&](Rival rival, bool shrink = false) {
      return tally(rival, objective, problem.box, shrink, truth);
    };
    const Tallies ours = measure(by_boxes);
    logarithms += std::log(ours.first.mean() / paper.first);
    const Tallies restarted = measure(by_restarts);
    const Tallies direct = measure(by_direct);
    const Tallies mlsl = measure(by_mlsl);
    firsts += row({name, to_string(problem.box.size()), ours.first.text(), to_string(paper.first),
                   restarted.first.text(), to_string(paper.multistart), direct.first.text(),
                   mlsl.first.text()});
    alls += row({name, to_string(truth.minimizers.size()), ours.all.text(), to_string(paper.all),
                 restarted.all.text(), direct.all.text(), mlsl.all.text(),
                 to_string(truth.stats.function + truth.stats.gradient + truth.stats.hessian)});
    shifted +=
        row({name, measure(by_boxes, true).first.text(), measure(by_restarts, true).first.text()});
    complete = complete && ours.all.failures == 0;
  }
  std::printf("Evaluations to the first global minimizer\n\n%s\n", firsts.c_str());
  std::printf("search / paper, in geometric mean: %.2f\n\n",
              std::exp(logarithms / published.size()));
  std::printf("Evaluations to all global minimizers\n\n%s\n", alls.c_str());
  std::printf("Evaluations to the first global minimizer, in boxes shrunk at random\n\n%s",
              shifted.c_str());
  return complete ? 0 : 1;
}
