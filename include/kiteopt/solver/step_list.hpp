// The form of a step, and lists of steps. A step is a struct:
//
//   struct MyStep {
//     static constexpr StepInfo info{.name = "my step", .flag = {"my_step"}};
//     template <class B> static void run(B& batch);
//   };
//
// One that keeps state has `template <class B> using Work = ...` in place of `run`. Each worker
// makes one such object from its batch, and calls it with the batch. These are optional:
//
//   static constexpr bool is_wanted(const Method&)   a condition besides its switch
//   static constexpr bool suits(const Layout&)       the same, for what the model tells
//   template <class B> bool is_compiled_for          the same, for what only the batch's type tells
//   static double price(const Costs&)                its cost; it then rests unless it pays that
//   static Demand demand(const B&), or Work::demand  whether this batch has any use for it
//   static void announce(B&)                         tells earlier steps that it is going to run
//   bool is_set_up_on_first_use                      its Work waits for its static `demand`
//   Work::begin(B&)                                  called before the first step of its list
//   Work::start_from(B&)                             called with a user's start in `centre`
//   Work::is_due(const B&)                           needed in the list StepsBetweenBatches
//
// A step whose cost varies from box to box returns from each run what it has gained, where ½ is
// enough to pay for that run. Otherwise its gain is the volume that it has removed.
#pragma once

#include <boost/hana/basic_tuple.hpp>
#include <boost/hana/type.hpp>

#include <concepts>

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/throttle.hpp"

namespace kiteopt::detail {

template <class S>
concept SearchStep = std::same_as<decltype(S::info), const StepInfo>;

template <SearchStep... Steps>
using StepList = boost::hana::basic_tuple<boost::hana::basic_type<Steps>...>;

// The members run only if the head does, and its throttle is paid by all of them. A member's `run`
// and `demand` may take the head's Work as a second argument, to share what it has computed. A head
// whose Work has `for_each_box` decides on which boxes they run, and how often.
template <SearchStep Head, SearchStep... Steps>
struct Group : Head {
  using Members = StepList<Steps...>;
};

template <class... Steps, class Visit>
constexpr void for_each_step_in(
    boost::hana::basic_tuple<boost::hana::basic_type<Steps>...> /*list*/, Visit& visit) {
  const auto visit_with_members = [&]<class Step>(boost::hana::basic_type<Step> /*step*/) {
    visit.template operator()<Step>();
    if constexpr (requires { typename Step::Members; })
      for_each_step_in(typename Step::Members(), visit);
  };
  (visit_with_members(boost::hana::basic_type<Steps>()), ...);
}

template <SearchStep Step>
constexpr bool is_switched_on(const Method& method) {
  if constexpr (requires { Step::is_wanted(method); }) {
    if (!Step::is_wanted(method)) return false;
  }
  return Step::info.flag.is_on(method);
}

template <SearchStep Step>
constexpr bool suits(const Layout& layout) {
  if constexpr (requires { Step::suits(layout); }) {
    if (!Step::suits(layout)) return false;
  }
  return layout.has(Step::info.tape) &&
         (Step::info.problems == Problems::all || layout.constraints > 0);
}

// A specialized solver holds no code for a step that its method or its model has no use for.
template <SearchStep Step, class B>
constexpr bool is_compiled() {
  if constexpr (requires { B::Code::fixed_layout; }) {
    if (!suits<Step>(B::Code::fixed_layout)) return false;
  }
  if constexpr (requires { Step::template is_compiled_for<B>; }) {
    if (!Step::template is_compiled_for<B>) return false;
  }
  return may_use<B>(is_switched_on<Step>);
}

template <SearchStep Step, class B>
bool is_on(const B& batch) {
  return is_switched_on<Step>(batch.method) && suits<Step>(batch.layout()) &&
         batch.can_run(Step::info.tape) &&
         (!Step::info.uses_optimality || batch.input.goal.keeps_only_minimizers());
}

}  // namespace kiteopt::detail
