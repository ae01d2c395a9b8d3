#include <algorithm>
#include <atomic>
#include <filesystem>
#include <future>
#include <optional>
#include <set>
#include <stdexcept>

#include "bench/cpp_problem.hpp"
#include "bench/measure.hpp"
#include "commands/commands.hpp"
#include "compile/compiler.hpp"
#include "compile/process.hpp"
#include "emit/emit.hpp"
#include "io/cli/driver.hpp"
#include "io/parameters/parameters.hpp"
#include "io/text/read_number.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;

struct Plan {
  std::string path;
  std::vector<std::string> only;
  std::vector<std::string> peers;
  std::string cache;
  std::string save;
  bool details = false;
  int jobs = 1;
  io::Request request{
      .options = {.time_limit = 10}, .parameter_file = {}, .assignments = {}, .report = {}};
  double peer_limit = 20;
  // For a C++ program.
  std::vector<std::string> ranges;
  std::string arguments;
};

struct Entry {
  fs::path path;
  minibex::File problem;
  Options options;
  bench::Libraries libraries;
};

void add_flags(io::Flags& flags, Plan& plan) {
  const auto seconds = [](double& target) {
    return io::store_number(target, 1e-3, "a number, 0.001 or more");
  };
  flags.file(plan.path, "A Minibex or .nl file, a folder of them, or a C++ program");
  flags.option("--only", "NAME,...", "Of a folder, just these", [&plan](const std::string& names) {
    for (const std::string_view name : io::split(names, ", ")) {
      if (!name.empty()) plan.only.emplace_back(name);
    }
  });
  flags.option("--range", "LOW:HIGH", "Of a C++ model: once for all variables, or for each",
               [&plan](const std::string& range) { plan.ranges.push_back(range); });
  flags.option("--arguments", "WORDS", "For a C++ program's own command line", plan.arguments);
  flags.flag("--details", plan.details, "Each step's share and worth, and scalar kernels");
  flags.option("--time-limit", "S", "For each solve (10)",
               seconds(plan.request.options.time_limit));
  flags.option("--peer", "COMMAND", "Another solver to time; {} stands for the file",
               [&plan](const std::string& command) {
                 if (split_words(command).empty()) throw std::invalid_argument("a command");
                 plan.peers.push_back(command);
               });
  flags.option("--peer-limit", "S", "For each run of a peer (20)", seconds(plan.peer_limit));
  flags.option("--jobs", "N", "Compilers at a time (1)",
               io::store_number(plan.jobs, 1, "a whole number, 1 or more"));
  flags.option("--cache", "FOLDER", "Keep the compiled problems there", plan.cache);
  flags.flag("--json", plan.request.json, "Print JSON in place of the tables");
  flags.option("--save", "FILE", "Write the JSON there as well", plan.save);
  io::add_parameter_flags(flags, plan.request);
}

std::vector<fs::path> files_of(const Plan& plan) {
  std::error_code unreadable;
  if (!fs::is_directory(plan.path, unreadable)) {
    if (!plan.only.empty()) throw std::invalid_argument("kiteopt: --only needs a folder");
    return {plan.path};
  }
  std::set<std::string> stems;
  for (const auto& file : fs::directory_iterator(plan.path, unreadable)) {
    const fs::path extension = file.path().extension();
    if (extension == ".bch" || extension == ".nl") stems.insert(file.path().stem());
  }
  if (stems.empty())
    throw std::invalid_argument("kiteopt: no .bch file or .nl file in " + io::quote(plan.path));
  const std::vector<std::string> names(stems.begin(), stems.end());
  std::vector<fs::path> files;
  for (const std::string& name : plan.only.empty() ? names : plan.only) {
    if (!std::ranges::binary_search(names, name)) {
      throw std::invalid_argument("kiteopt: the folder has no problem " + io::quote(name) +
                                  io::suggestion(name, names));
    }
    const fs::path stem = fs::path(plan.path) / name;
    files.emplace_back(stem.string() +
                       (fs::exists(stem.string() + ".bch", unreadable) ? ".bch" : ".nl"));
  }
  return files;
}

Entry entry_for(const fs::path& path, const Plan& plan) {
  Entry entry{path, {}, {}, {}};
  minibex::File& problem = entry.problem;
  if (!is_cpp(path)) {
    if (!plan.ranges.empty() || !plan.arguments.empty())
      throw std::invalid_argument("kiteopt: --range and --arguments are for a C++ program");
    problem = load_problem(path);
    entry.options = io::options_for(plan.request, problem.model.parameters, problem.description);
    return entry;
  }
  io::write_message("running " + io::quote(path.filename().string()));
  io::Captured captured = bench::capture_problem(path, split_words(plan.arguments), plan.ranges);
  problem.model = std::move(captured.model);
  problem.box = std::move(captured.box);
  problem.description.defaults = captured.options.parameters;
  io::Request request = plan.request;
  request.options = std::move(captured.options);
  request.options.time_limit = plan.request.options.time_limit;
  if (!plan.ranges.empty()) request.options.start.clear();
  entry.options = io::options_for(request, problem.model.parameters, problem.description);
  return entry;
}

void compile_all(std::vector<Entry>& entries, const Plan& plan, const fs::path& folder) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    try {
      for (std::size_t k = next++; k < entries.size(); k = next++) {
        Entry& entry = entries[k];
        io::write_message("compiling " + io::quote(entry.path.stem().string()));
        entry.libraries.specialized = bench::build_library(entry.problem, false, folder);
        if (plan.details)
          entry.libraries.instrumented = bench::build_library(entry.problem, true, folder);
      }
    } catch (...) {
      next = entries.size();
      throw;
    }
  };
  std::vector<std::future<void>> workers(static_cast<std::size_t>(plan.jobs));
  for (auto& worker : workers) worker = std::async(std::launch::async, work);
  for (auto& worker : workers) worker.get();
}

}  // namespace

int bench_command(int argc, const char* const* argv) {
  Plan plan;
  io::Flags flags("kiteopt bench", "Times the specialized solver against the generic version.");
  add_flags(flags, plan);
  if (!flags.parse(argc, argv)) return 0;

  std::vector<Entry> entries;
  for (const fs::path& path : files_of(plan)) {
    entries.push_back(entry_for(path, plan));
    // For its message, if the problem is too large.
    emit_model(entries.back().problem, {}, Style::tapes);
  }
  plan.jobs = std::min(plan.jobs, static_cast<int>(entries.size()));
  std::optional<TemporaryFolder> temporary;
  const fs::path folder = plan.cache.empty() ? temporary.emplace().path() : fs::path(plan.cache);
  fs::create_directories(folder);
  compile_all(entries, plan, folder);

  bench::Report report{{}, bench::cycles_per_second(), plan.jobs};
  for (const Entry& entry : entries) {
    io::write_message("timing " + io::quote(entry.path.stem().string()));
    bench::Figures figures = bench::measure(entry.problem, entry.libraries, entry.options);
    figures.name = entry.path.stem();
    figures.peers = bench::run_peers(plan.peers, fs::absolute(entry.path),
                                     figures.specialized.value_only.minimum, plan.peer_limit);
    report.problems.push_back(std::move(figures));
  }
  io::write_output(plan.request.json ? as_json(report) : as_table(report));
  if (!plan.save.empty()) io::write_file(plan.save, as_json(report));
  return 0;
}

}  // namespace kiteopt::detail
