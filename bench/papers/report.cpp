#include <array>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "comparison.hpp"

namespace papers {
namespace {

constexpr std::array headings{"function", "gradient", "Hessian", "list", "effort", "ms"};
using Columns = std::array<double, headings.size()>;

// The effort is Ratz's first measure: the evaluations, weighted by how many numbers each gives.
Columns columns_of(const Figures& f, int n) {
  const double effort = f.function + n * f.gradient + 0.5 * n * (n + 1) * f.hessian;
  return {f.function, f.gradient, f.hessian, f.list, effort, 1000 * f.seconds};
}

const char* rules_of(Loop loop) {
  switch (loop) {
    case Loop::csendes_ratz:
      return "A run ends at the first leading box on which the enclosure of f is narrower than the "
             "tolerance.";
    case Loop::ratz:
    case Loop::ratz_first_gap:
      return "A box is done when its relative width, or that of the enclosure of f, is within the "
             "tolerance.";
    case Loop::vinko_ratz:
      return "A box is done when its relative width is below the tolerance. The paper's times for "
             "the kite against bisection, on its 40 problems, have a ratio of sums of 0.35 and a "
             "mean ratio of 0.97.";
    case Loop::toth:
      return "A box is done when its relative width, or the width of the enclosure of f, is below "
             "the tolerance. The slides give speed-ups of 2.37 for support functions and 1.84 for "
             "the tent.";
  }
  return "";
}

std::string fixed(double value, int decimals) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(decimals) << value;
  return text.str();
}

// Ours, and in brackets the paper's.
std::string cell(double ours, double published, int decimals) {
  if (!(ours > 0)) return "";
  return fixed(ours, decimals) + (published > 0 ? " (" + fixed(published, decimals) + ")" : "");
}

// A variant against its baseline, over the problems that have a figure for both.
class Ratio {
 public:
  void add(double value, double baseline) {
    if (value == 0 || baseline == 0) return;
    sum_ += value;
    baseline_sum_ += baseline;
    ratios_ += value / baseline;
    speedups_ += baseline / value;
    logarithms_ += std::log(baseline / value);
    ++count_;
  }

  [[nodiscard]] double of_sums() const { return sum_ / baseline_sum_; }
  [[nodiscard]] double mean() const { return ratios_ / count_; }
  [[nodiscard]] double mean_speedup() const { return speedups_ / count_; }
  [[nodiscard]] double typical_speedup() const { return std::exp(logarithms_ / count_); }

 private:
  double sum_ = 0;
  double baseline_sum_ = 0;
  double ratios_ = 0;
  double speedups_ = 0;
  double logarithms_ = 0;
  int count_ = 0;
};

struct Ratios {
  std::array<Ratio, headings.size()> ours, published;
};

void begin_table(std::ostream& out, const char* first, const char* second) {
  out << "\n| " << first << " | " << second;
  for (const char* heading : headings) out << " | " << heading;
  out << " |\n| --- | ---";
  for (std::size_t c = 0; c < headings.size(); ++c) out << " | ---:";
  out << " |\n";
}

void print_problem(std::ostream& out, const Comparison& comparison, const Row& row,
                   std::vector<Ratios>& ratios) {
  const Measured measured = measure(comparison, row, 0.01);
  const int n = measured.variables;
  for (std::size_t k = 0; k < ratios.size(); ++k) {
    const Variant& variant = comparison.variants[k];
    const Outcome& outcome = measured.outcomes[k];
    const Columns ours = columns_of(outcome.figures, n);
    const Columns theirs = columns_of(row.published[k], n);
    const Columns our_base = columns_of(measured.outcomes[variant.baseline].figures, n);
    const Columns their_base = columns_of(row.published[variant.baseline], n);
    out << "| " << row.problem << (measured.unchecked ? "†" : "") << ", " << row.tolerance << " | "
        << variant.name << (outcome.finished ? "" : ", given up");
    for (std::size_t c = 0; c < ours.size(); ++c) {
      // The paper's effort is known only if its gradients are.
      const double published = c == 4 && theirs[1] == 0 ? 0 : theirs[c];
      out << " | " << cell(ours[c], published, c + 1 == ours.size() ? 3 : 0);
      ratios[k].ours[c].add(ours[c], our_base[c]);
      ratios[k].published[c].add(published, their_base[c]);
    }
    out << " |\n" << std::flush;
  }
}

}  // namespace

void report(std::ostream& out, const Comparison& comparison, const std::vector<Row>& rows) {
  out << "## " << comparison.title << "\n\n"
      << rules_of(comparison.loop) << "\n\n"
      << "Published figures are in brackets. † is not checked against the original paper.\n"
      << "NAME@R runs on [−R, R] in each direction.\n"
      << "Effort is function + n · gradient + n(n + 1)/2 · Hessian evaluations.\n"
      << "A run is given up past " << most_evaluations << " function evaluations or " << most_sides
      << " stored sides.\nIts counts stay in the sums, which then understate its cost.\n";
  begin_table(out, "problem, tolerance", "method");
  std::vector<Ratios> ratios(comparison.variants.size());
  for (const Row& row : rows) print_problem(out, comparison, row, ratios);

  const std::array summaries{std::pair("ratio of sums", &Ratio::of_sums),
                             std::pair("mean ratio", &Ratio::mean),
                             std::pair("mean speed-up", &Ratio::mean_speedup),
                             std::pair("geometric mean speed-up", &Ratio::typical_speedup)};
  begin_table(out, "over all problems", "method");
  for (const auto& [name, summary] : summaries) {
    for (std::size_t k = 0; k < ratios.size(); ++k) {
      const Variant& variant = comparison.variants[k];
      if (variant.baseline == k) continue;
      out << "| " << name << " | " << variant.name << " to "
          << comparison.variants[variant.baseline].name;
      for (std::size_t c = 0; c < headings.size(); ++c)
        out << " | "
            << cell((ratios[k].ours[c].*summary)(), (ratios[k].published[c].*summary)(), 2);
      out << " |\n";
    }
  }
  out << "\n";
}

}  // namespace papers
