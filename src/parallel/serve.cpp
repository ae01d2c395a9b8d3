#include "parallel/serve.hpp"

#include <map>
#include <stdexcept>
#include <utility>

#include "arguments.hpp"
#include "clusters.hpp"
#include "parallel/crew.hpp"
#include "parallel/orders.hpp"

namespace kiteopt::detail {
namespace {

std::shared_ptr<const Job> job_for(const Problem& problem, const Job& own) {
  if (problem.nodes.empty() ? problem.identity != identity_of(own) : own.outline == nullptr)
    throw std::runtime_error("kiteopt: the ranks do not have the same objective");
  if (problem.nodes.empty()) return std::make_shared<const Job>(own);
  return own.outline->prepare({problem.nodes.data(), static_cast<int>(problem.nodes.size()),
                               static_cast<int>(problem.setting.sides.size()),
                               static_cast<int>(problem.setting.constants.size())},
                              own.method);
}

Setting setting_for(Setting setting, const Job& job, Watch& watch) {
  setting.limits = limits_within_a_box(*job.layout, watch.limits);
  setting.constants = bind_constants(*job.layout, job.tables, setting.constants);
  setting.method = job.method;
  return setting;
}

// This rank's share of one search.
class Share {
 public:
  Share(const Problem& problem, const Job& own, Watch& watch)
      : job_(job_for(problem, own)),
        setting_(setting_for(problem.setting, *job_, watch)),
        watch_(watch),
        crew_(*job_, setting_, watch) {}

  State& state() { return crew_.lead().state; }

  Words obey(Command command, WordReader& in) {
    Words answer;
    switch (command) {
      case Command::begin: break;
      case Command::advance: {
        const std::uint64_t boxes = in.whole();
        const double seconds = in.real();
        crew_.advance_for(boxes, seconds, in.real());
        watch_.allows();
        break;
      }
      case Command::give: return crew_.give(in.whole());
      case Command::take: crew_.take(in); break;
      case Command::survey: answer.put(crew_.lower_bound()); break;
      case Command::copy: return crew_.copy_handful(in.whole());
      case Command::narrow: crew_.begin_narrowing(); break;
      case Command::clear: crew_.clear(); break;
      case Command::gather: return boxes_or_hulls();
    }
    return answer;
  }

  Report report() {
    return {.best = state().best,
            .best_point = state().best_point,
            .floor = std::exchange(state().floor, infinity),
            .counts = std::exchange(state().counts, {}),
            .load = crew_.load(),
            .boxes = crew_.held_boxes(),
            .reason = watch_.reason()};
  }

 private:
  // The boxes of all ranks might not fit in the first.
  Words boxes_or_hulls() {
    crew_.gather();
    if (crew_.held_boxes() <= crew_.handful()) return crew_.copy_handful(0);
    const double lower_bound = crew_.lower_bound();
    const Clusters hulls =
        cluster(crew_.boxes(), job_->layout->variables, setting_.tolerance.width, true);
    Words words;
    for (const Minimizer& hull : hulls.list) words.put_box(lower_bound, hull.box);
    return words;
  }

  std::shared_ptr<const Job> job_;
  Setting setting_;
  Watch& watch_;
  Crew crew_;
};

}  // namespace

void serve(Ranks& ranks, const Job& job, Watch& watch) {
  // The callback is asked only whether to stop.
  watch.follow([] { return Progress{.minimum = Interval::entire()}; });
  std::map<std::uint64_t, Share> shares;
  ranks.serve([&](WordReader& in) {
    const auto command = static_cast<Command>(in.whole());
    const std::uint64_t name = in.whole();
    const double best = in.real();
    const std::vector<double> best_point = in.reals();
    if (command == Command::begin) shares.try_emplace(name, Problem::read(in), job, watch);
    Share& share = shares.at(name);
    offer_best(share.state(), best, best_point);
    const Words rest = share.obey(command, in);
    Words answer;
    share.report().put(answer);
    answer.insert(answer.end(), rest.begin(), rest.end());
    if (command == Command::gather) shares.erase(name);
    return answer;
  });
}

}  // namespace kiteopt::detail
