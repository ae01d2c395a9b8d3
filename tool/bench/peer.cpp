#include "bench/measure.hpp"

#include <algorithm>
#include <csignal>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "compile/process.hpp"
#include "io/cli/driver.hpp"
#include "io/text/source.hpp"
#include "kiteopt/bench/contender.hpp"

namespace kiteopt::detail::bench {
namespace {

// A quick peer runs this often, or for this long.
constexpr std::size_t most_runs = 5;
constexpr double repeat_seconds = 0.3;

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string output_of(const std::string& command, const std::string& path, double time_limit) {
  // It ends the peer's children too.
  std::vector<std::string> words{"timeout", "-k", "1", std::to_string(time_limit)};
  for (const std::string& word : split_words(command))
    words.push_back(replace_all(word, "{}", path));
  if (command.find("{}") == std::string::npos) words.push_back(path);
  std::string output;
  const int code = run_process(words, &output);
  if (code == 126 || code == 127) {
    throw std::invalid_argument("kiteopt: cannot run the peer " + io::quote(command));
  }
  if (code == 128 + SIGINT || code == 128 + SIGTERM)
    throw std::runtime_error("kiteopt: interrupted");
  return output;
}

PeerSolve run_once(const std::string& command, const std::string& path, double time_limit) {
  const Stopwatch watch;
  const std::string output = output_of(command, path, time_limit);
  PeerSolve peer{command, "timeout", {}};
  if (watch.seconds() >= time_limit) return peer;
  try {
    const auto json = nlohmann::json::parse(output);
    peer.status = json.at("status").get<std::string>();
    if (peer.status != "solved") return peer;
    const auto& stats = json.at("stats");
    const Interval minimum(json.at("minimum").at(0).get<double>(),
                           json.at("minimum").at(1).get<double>());
    peer.solve = {true, minimum, stats.at("boxes").get<std::uint64_t>(),
                  summarize({stats.at("seconds").get<double>()})};
    if (peer.solve.time.median > 0) return peer;
    io::write_message("kiteopt: the peer " + io::quote(command) + " reports no time");
  } catch (const nlohmann::json::exception& error) {
    io::write_message("kiteopt: the peer " + io::quote(command) +
                      " gave no result: " + error.what());
  }
  return {command, "failed", {}};
}

PeerSolve run_peer(const std::string& command, const std::string& path, Interval ours,
                   double time_limit) {
  const Stopwatch watch;
  PeerSolve peer = run_once(command, path, time_limit);
  if (!peer.solve.solved) return peer;
  if (peer.solve.minimum.lower() > ours.upper() || peer.solve.minimum.upper() < ours.lower()) {
    return {command, "disagrees", {}};
  }
  std::vector<double> samples{peer.solve.time.median};
  while (samples.size() < most_runs && watch.seconds() < repeat_seconds) {
    const PeerSolve again = run_once(command, path, time_limit);
    if (!again.solve.solved) break;
    samples.push_back(again.solve.time.median);
  }
  peer.solve.time = summarize(samples);
  return peer;
}

}  // namespace

std::vector<PeerSolve> run_peers(const std::vector<std::string>& commands, const std::string& path,
                                 Interval ours, double time_limit) {
  std::vector<PeerSolve> peers;
  for (const std::string& command : commands) {
    const Solve& solve = peers.emplace_back(run_peer(command, path, ours, time_limit)).solve;
    // Only the fastest counts, so the others need not be waited for much longer.
    if (solve.solved) time_limit = std::min(time_limit, 1 + 2 * solve.time.median);
  }
  return peers;
}

}  // namespace kiteopt::detail::bench
