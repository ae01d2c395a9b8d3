// The figures for programs.

#include <nlohmann/json.hpp>

#include "bench/figures.hpp"

namespace kiteopt::detail::bench {
namespace {

using Json = nlohmann::ordered_json;

Json json(const Timing& time) {
  return {{"median", time.median},
          {"spread", time.spread},
          {"samples", time.samples},
          {"first", time.first}};
}

Json json(const Solve& solve) {
  return {{"solved", solve.solved},
          {"gap", solve.minimum.is_empty() ? Json() : Json(solve.minimum.width())},
          {"boxes", solve.boxes},
          {"seconds", json(solve.time)}};
}

Json json(const Version& version) {
  Json object{{"lanes", version.lanes},
              {"preparation_seconds", version.preparation},
              {"kernel_seconds", json(version.kernel)},
              {"value_only", json(version.value_only)}};
  if (version.all_minimizers.time.samples > 0) {
    object["all_minimizers"] = json(version.all_minimizers);
  }
  return object;
}

Json json(const std::vector<StepShare>& shares) {
  Json object = Json::object();
  for (const auto& [name, share] : shares) object[name] = share;
  return object;
}

Json json(const std::vector<Mean>& means) {
  Json object = Json::object();
  for (const Mean& mean : means) {
    object[mean.key] = {{"geometric_mean", mean.geometric_mean},
                        {"problems", mean.problems},
                        {"least", mean.least},
                        {"least_at", mean.least_at},
                        {"most", mean.most},
                        {"most_at", mean.most_at}};
  }
  return object;
}

Json json(const Figures& f) {
  const auto payback = f.payback();
  Json object{{"name", f.name},
              {"elementary", f.elementary},
              {"isolated", f.isolated},
              {"kernel_operations", f.operations},
              {"specialized", json(f.specialized)},
              {"generic", json(f.generic)},
              {"generic_scalar", json(f.scalar)},
              {"pays_after", payback ? Json(*payback) : Json()},
              {"peers", Json::array()}};
  for (const PeerSolve& peer : f.peers) {
    object["peers"].push_back(
        {{"command", peer.command}, {"status", peer.status}, {"value_only", json(peer.solve)}});
  }
  if (!f.details) return object;
  object["specialized_scalar_kernel_seconds"] = json(f.details->scalar_kernel);
  object["shares"] = json(f.details->shares);
  for (const auto& [name, slowdown, solved] : f.details->omissions) {
    object["without"][name] = {{"slowdown", slowdown}, {"solved", solved}};
  }
  return object;
}

}  // namespace

std::string as_json(const Report& report) {
  Json problems = Json::array();
  for (const Figures& problem : report.problems) problems.push_back(json(problem));
  const Json object{{"format", 1},
                    {"cycles_per_second", report.cycles_per_second},
                    {"compile_jobs", report.compile_jobs},
                    {"means", json(speed_means(report.problems))},
                    {"shares", json(mean_shares(report.problems))},
                    {"without", json(omission_means(report.problems))},
                    {"problems", problems}};
  // A file's name need not be UTF-8.
  return object.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace kiteopt::detail::bench
