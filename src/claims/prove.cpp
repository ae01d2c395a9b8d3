#include "claims/prove.hpp"

#include <algorithm>
#include <utility>

#include "claims/clause_search.hpp"
#include "claims/definedness.hpp"
#include "claims/denial.hpp"
#include "coordinator/generic.hpp"
#include "coordinator/stages.hpp"
#include "core/certificate_file.hpp"

namespace kiteopt::detail::claims {
namespace {

constexpr const char* not_proved = "the claim is not proved";

// A clause of the claim, or of the claim that it is defined.
struct Obligation {
  Clause clause;
  bool is_of_domain = false;
};

// As a solve does it, since a claim may be decided without any.
void check_arguments(const Claim& claim, const Options& options) {
  Model constant{
      .graph = {}, .variables = claim.model.variables, .parameters = claim.model.parameters};
  constant.root = constant.graph.constant(0);
  const auto code = coordinator::GenericCode::of(std::move(constant), {});
  with_upward_rounding([&] { coordinator::make_input(code->prepared(), claim.box, options); });
}

class Prover {
 public:
  Prover(Claim& claim, const Options& options, Limits& limits) : inquiry_{claim, options, limits} {}

  Verdict run() {
    const Stopwatch clock;
    try {
      examine();
    } catch (const LimitReached& reached) {
      stop_at(reached.reason);
    }
    verdict_.searches = inquiry_.searches;
    verdict_.boxes = inquiry_.boxes;
    verdict_.seconds = clock.seconds();
    if (!inquiry_.options.certificate.empty()) verdict_.certificate = certify();
    return std::move(verdict_);
  }

 private:
  // Each clause gets the usual effort before any gets more, so that a tight one does not keep the
  // search from a counterexample to another. The domains come first, as a search is slow at a pole.
  void examine() {
    check_arguments(inquiry_.claim, inquiry_.options);
    Graph& graph = inquiry_.claim.model.graph;
    const NodeId truth = inquiry_.claim.truth;
    clauses_ = clauses_of(graph, truth);
    std::vector<Obligation> open;
    for (Clause& clause : clauses_of(graph, definedness_of(graph, truth)))
      open.push_back({std::move(clause), true});
    for (const Clause& clause : clauses_) open.push_back({clause});
    for (const Effort effort : {Effort::usual, Effort::thorough}) {
      if (verdict_.obstacle == Obstacle::undefined) return;
      verdict_ = {};
      for (Obligation& each : std::exchange(open, {})) {
        if (!is_settled(each, effort)) open.push_back(std::move(each));
        if (verdict_.truth == Truth::refuted || has_stopped_) return;
      }
    }
    if (verdict_.obstacle == Obstacle::none) verdict_.truth = Truth::proved;
  }

  bool is_settled(const Obligation& obligation, Effort effort) {
    if (obligation.is_of_domain && verdict_.obstacle == Obstacle::undefined) return true;
    Finding finding = decide(inquiry_, obligation.clause, effort);
    if (finding.is_tight && !obligation.is_of_domain)
      tight_.insert(obligation.clause.begin(), obligation.clause.end());
    has_tight_domain_ = has_tight_domain_ || (finding.is_tight && obligation.is_of_domain);
    if (finding.truth == Truth::proved) return true;
    if (finding.truth == Truth::refuted) {
      verdict_ = obligation.is_of_domain ? Verdict{.obstacle = Obstacle::undefined}
                                         : Verdict{.truth = Truth::refuted};
      verdict_.place = std::move(finding.place);
      return true;
    }
    const bool is_news =
        verdict_.obstacle == Obstacle::none ||
        (finding.limit != Reason::none && verdict_.obstacle != Obstacle::undefined);
    if (is_news) {
      verdict_ = {.obstacle = obligation.is_of_domain ? Obstacle::domain : Obstacle::precision,
                  .place = std::move(finding.place),
                  .margin = obligation.is_of_domain ? Interval::empty() : finding.margin};
    }
    if (finding.limit != Reason::none) stop_at(finding.limit);
    return false;
  }

  // That the claim is undefined says more than that a limit was reached.
  void stop_at(Reason limit) {
    has_stopped_ = true;
    if (verdict_.obstacle == Obstacle::undefined) return;
    verdict_.obstacle = Obstacle::limit;
    verdict_.limit = limit;
  }

  Result::Certificate certify() {
    const Options& options = inquiry_.options;
    if (verdict_.truth != Truth::proved) return no_certificate(options.certificate, not_proved);
    // Near a point of equality the checker's rules mostly succeed at once or never.
    constexpr std::uint64_t most_boxes_if_tight = 100'000;
    Options limited = options;
    const bool is_tight = !tight_.empty();
    if (is_tight || has_tight_domain_)
      limited.box_limit = std::min(options.box_limit, most_boxes_if_tight);
    try {
      const Claim& claim = inquiry_.claim;
      Result::Certificate written = certify_infeasible(denial_of(claim, clauses_, tight_),
                                                       claim.box, limited, inquiry_.limits);
      if (is_tight && !written.error.empty())
        written.error += "; a comparison may hold with equality, and need some slack";
      return written;
    } catch (const LimitReached&) {
      return no_certificate(options.certificate, "a limit has ended the search for it");
    }
  }

  Inquiry inquiry_;
  std::vector<Clause> clauses_;
  std::set<Comparison> tight_;
  bool has_tight_domain_ = false;
  Verdict verdict_;
  bool has_stopped_ = false;
};

}  // namespace

Verdict prove(Claim claim, const Options& options, Limits& limits) {
  claim.model.maximize = false;
  return Prover(claim, options, limits).run();
}

Verdict unexamined(const Options& options, Reason why) {
  Verdict verdict{.obstacle = Obstacle::limit, .limit = why};
  if (!options.certificate.empty())
    verdict.certificate = no_certificate(options.certificate, not_proved);
  return verdict;
}

}  // namespace kiteopt::detail::claims
