// The figures for people.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include "bench/figures.hpp"

namespace kiteopt::detail::bench {
namespace {

using Row = std::vector<std::string>;

std::string fixed(double value, int decimals) {
  std::array<char, 400> text{};
  std::snprintf(text.data(), text.size(), "%.*f", decimals, value);
  return text.data();
}

// At least three digits, and no exponent.
std::string number(double value) {
  if (value >= 100) return fixed(value, 0);
  return fixed(value, value >= 10 ? 1 : 2);
}

std::string cell(const Timing& time, double units_per_second) {
  const std::string spread = time.samples > 1 ? fixed(100 * time.spread, 0) + '%' : "-";
  return number(time.median * units_per_second) + " (" + spread + ')';
}

std::string cell(const Solve& solve) { return solve.solved ? cell(solve.time, 1e6) : "unsolved"; }

// The first column stands at the left, and the others at the right.
std::string section(const std::string& title, const std::vector<Row>& rows) {
  if (rows.size() < 2) return {};
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text = title + "\n\n";
  for (const Row& row : rows) {
    text.append(row[0]).append(widths[0] - row[0].size(), ' ');
    for (std::size_t k = 1; k < row.size(); ++k) {
      text.append(2 + widths[k] - row[k].size(), ' ').append(row[k]);
    }
    text += '\n';
  }
  return text + '\n';
}

std::string solves(const Report& report) {
  std::vector<Row> rows{{"problem", "specialized", "generic", "generic scalar", "boxes",
                         "all: specialized", "generic", "boxes", "compile s", "pays after"}};
  for (const Figures& f : report.problems) {
    const auto payback = f.payback();
    rows.push_back({f.name, cell(f.specialized.value_only), cell(f.generic.value_only),
                    cell(f.scalar.value_only), std::to_string(f.specialized.value_only.boxes),
                    cell(f.specialized.all_minimizers), cell(f.generic.all_minimizers),
                    std::to_string(f.specialized.all_minimizers.boxes),
                    number(f.specialized.preparation), payback ? fixed(*payback, 0) : "never"});
  }
  return section(
      "Microseconds a solve on one thread: the value only, then all minimizers.\nEach is a median "
      "(with the distance between the quartiles). Compilers ran " +
          std::to_string(report.compile_jobs) + " at a time.",
      rows);
}

std::string kernels(const Report& report) {
  std::vector<Row> rows{{"problem", "specialized", "generic", "generic scalar", "gain",
                         "operations", "cycles", "bound"}};
  for (const Figures& f : report.problems) {
    const Timing& time = f.specialized.kernel;
    rows.push_back({f.name + (f.elementary ? " *" : ""), cell(time, 1e9),
                    cell(f.generic.kernel, 1e9), cell(f.scalar.kernel, 1e9),
                    number(f.generic.kernel.median / time.median), std::to_string(f.operations),
                    fixed(time.median * f.specialized.lanes * report.cycles_per_second, 0),
                    fixed(static_cast<double>(f.operations) / operations_per_cycle, 0)});
    if (!f.details) continue;
    rows.back().push_back(cell(f.details->scalar_kernel, 1e9));
    rows.back().push_back(number(f.details->scalar_kernel.median / time.median));
  }
  if (rows.back().size() > rows[0].size()) {
    rows[0].insert(rows[0].end(), {"specialized scalar", "SIMD gain"});
  }
  const Figures& any = report.problems.front();
  return section("Nanoseconds a box for value and gradient; * has elementary functions. Lanes: " +
                     std::to_string(any.specialized.lanes) + " specialized, " +
                     std::to_string(any.generic.lanes) +
                     " generic.\nCycles are for one run on all lanes, at " +
                     fixed(report.cycles_per_second / 1e9, 2) +
                     " GHz. Their bound is the estimated vector " + "operations, at " +
                     std::to_string(operations_per_cycle) + " a cycle.",
                 rows);
}

std::string peers(const Report& report) {
  const std::vector<PeerSolve>& named = report.problems.front().peers;
  if (named.empty()) return {};
  std::string title = "Microseconds a solve of the peers, and the fastest over ours.";
  std::vector<Row> rows{{"problem"}};
  for (std::size_t k = 0; k < named.size(); ++k) {
    const std::string label = "peer " + std::to_string(k + 1);
    title += '\n' + label + ": " + named[k].command;
    rows[0].insert(rows[0].end(), {label, "boxes"});
  }
  rows[0].insert(rows[0].end(), {"/ specialized", "/ generic"});
  for (const Figures& f : report.problems) {
    Row& row = rows.emplace_back(Row{f.name});
    for (const PeerSolve& peer : f.peers) {
      row.push_back(peer.solve.solved ? cell(peer.solve) : peer.status);
      row.push_back(peer.solve.solved ? std::to_string(peer.solve.boxes) : "-");
    }
    const PeerSolve* const fastest = f.fastest_peer();
    if (fastest == nullptr) continue;
    for (const Solve* ours : {&f.specialized.value_only, &f.generic.value_only}) {
      row.push_back(ours->solved ? number(fastest->solve.time.median / ours->time.median) : "LOST");
    }
  }
  return section(title, rows);
}

std::string shares(const Report& report) {
  std::vector<Row> rows{{"step", "share"}};
  for (const auto& [name, share] : mean_shares(report.problems)) {
    if (share > 0) rows.push_back({name, fixed(100 * share, 1) + '%'});
  }
  return section("Shares of a specialized value-only solve, in the mean over the problems.", rows);
}

std::string means(const std::string& title, const std::vector<Mean>& all) {
  std::vector<Row> rows{{"", "geometric mean", "problems", "least", "most"}};
  for (const Mean& mean : all) {
    rows.push_back({mean.meaning, number(mean.geometric_mean), std::to_string(mean.problems),
                    number(mean.least) + " on " + mean.least_at,
                    number(mean.most) + " on " + mean.most_at});
  }
  return section(title, rows);
}

template <class Test>
std::string list(const Report& report, const std::string& title, Test test) {
  std::string names;
  for (const Figures& f : report.problems) {
    if (test(f)) names += ' ' + f.name;
  }
  return names.empty() ? names : title + ':' + names + '\n';
}

}  // namespace

std::string as_table(const Report& report) {
  return solves(report) + kernels(report) + peers(report) + shares(report) +
         means(
             "The time without a step over the time with it: generic, value only.\nA run that "
             "reaches its limit counts with the time that it had.",
             omission_means(report.problems)) +
         means("Ratios of times, over the problems that both sides solved.",
               speed_means(report.problems)) +
         list(report, "Unsolved",
              [](const Figures& f) {
                return !f.specialized.value_only.solved || !f.generic.value_only.solved;
              }) +
         list(report, "Minimizers not isolated", [](const Figures& f) { return !f.isolated; });
}

}  // namespace kiteopt::detail::bench
