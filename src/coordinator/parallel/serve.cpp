#include "coordinator/stages.hpp"

#include <map>
#include <stdexcept>
#include <utility>

#include "coordinator/parallel/orders.hpp"
#include "coordinator/parallel/worker_group.hpp"
#include "core/recycler.hpp"
#include "core/solver/clusters.hpp"
#include "core/solver/sides.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::coordinator {
namespace {

std::shared_ptr<const PreparedModel> model_for(const Assignment& assignment,
                                               const PreparedModel& own) {
  if (assignment.nodes.empty() ? assignment.identity != identity_of(own) : own.structure == nullptr)
    throw std::runtime_error("kiteopt: the ranks do not have the same objective");
  if (assignment.nodes.empty()) return std::make_shared<const PreparedModel>(own);
  return own.structure->prepare({assignment.nodes.data(), static_cast<int>(assignment.nodes.size()),
                                 static_cast<int>(assignment.input.sides.size()),
                                 static_cast<int>(assignment.input.constants.size())},
                                own.method);
}

SearchInput input_for(const Assignment& assignment, const PreparedModel& prepared,
                      SolveContext& context) {
  SearchInput input = assignment.input;
  input.constants =
      bind_constants(*prepared.layout, prepared.tables, input.constants, assignment.data,
                     input.tolerance.equality.range, input.tolerance.inequality.range);
  input.limits = limits_within_a_box(*prepared.layout, input.constants, context.limits);
  input.method = prepared.method;
  input.formulate = [&prepared](const SearchInput& own) {
    return model::formulation_of(prepared, own);
  };
  if (assignment.nodes.empty()) return input;
  input.formulate = [nodes = assignment.nodes, layout = *prepared.layout](
                        const SearchInput& own) -> std::shared_ptr<const model::Formulation> {
    if (nodes.size() > model::most_formulated) return nullptr;
    return std::make_shared<const model::Formulation>(model::Formulation{
        unpack({nodes.data(), static_cast<int>(nodes.size()), layout.variables, layout.parameters}),
        copy_of(own.constants)});
  };
  return input;
}

// This rank's share of one search.
class Share {
 public:
  Share(const Assignment& assignment, const PreparedModel& own, SolveContext& context)
      : prepared_(model_for(assignment, own)),
        input_(input_for(assignment, *prepared_, context)),
        context_(context),
        group_(*prepared_, input_, context) {}

  State& state() { return group_.lead().state; }

  WordBuffer obey(Command command, WordReader& in) {
    WordBuffer answer;
    switch (command) {
      case Command::begin: break;
      case Command::advance: {
        const std::uint64_t boxes = in.whole();
        const double seconds = in.real();
        group_.advance_for(boxes, seconds, in.real());
        context_.allows();
        break;
      }
      case Command::give: return group_.give(in.whole());
      case Command::take: group_.take(in); break;
      case Command::bound: answer.put(group_.lower_bound()); break;
      case Command::copy: return group_.copy_chunk(in.whole());
      case Command::narrow: group_.begin_narrowing(); break;
      case Command::clear: group_.clear(); break;
      case Command::gather: return boxes_or_hulls();
    }
    return answer;
  }

  Report report() {
    return {.best = state().incumbent.value(),
            .best_point = copy_of(state().incumbent.point()),
            .least_dropped = std::exchange(state().least_dropped, infinity),
            .counts = std::exchange(state().counts, {}),
            .load = group_.load(),
            .boxes = group_.held_boxes(),
            .reason = context_.reason()};
  }

 private:
  // The boxes of all ranks might not fit in the first.
  WordBuffer boxes_or_hulls() {
    group_.gather();
    if (group_.held_boxes() <= group_.chunk()) return group_.copy_chunk(0);
    const double lower_bound = group_.lower_bound();
    const Clusters hulls = cluster(group_.boxes(), widths_of(input_), true);
    WordBuffer words;
    for (const Minimizer& hull : hulls.list) words.put_box(lower_bound, hull.box);
    return words;
  }

  std::shared_ptr<const PreparedModel> prepared_;
  SearchInput input_;
  SolveContext& context_;
  WorkerGroup group_;
};

}  // namespace

void serve(Ranks& ranks, const PreparedModel& prepared, SolveContext& context) {
  // The callback is asked only whether to stop.
  context.follow([] { return Progress{.minimum = Interval::entire()}; });
  std::map<std::uint64_t, Share> shares;
  ranks.serve([&](WordReader& in) {
    const auto command = static_cast<Command>(in.whole());
    const std::uint64_t name = in.whole();
    const double best = in.real();
    const std::vector<double> best_point = in.reals();
    if (command == Command::begin)
      shares.try_emplace(name, Assignment::read(in), prepared, context);
    Share& share = shares.at(name);
    share.state().incumbent.offer(best, best_point);
    const WordBuffer rest = share.obey(command, in);
    WordBuffer answer;
    share.report().put(answer);
    answer.insert(answer.end(), rest.begin(), rest.end());
    if (command == Command::gather) shares.erase(name);
    return answer;
  });
}

}  // namespace kiteopt::detail::coordinator
