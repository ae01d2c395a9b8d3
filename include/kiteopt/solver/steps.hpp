// The steps of the search, in the order in which they are run. Everything else about them follows
// from this list: the tapes that a model gets, the code in a specialized solver, the switches of
// the command line, the statistics and the colours of the HTML report.
#pragma once

#include <array>
#include <string_view>

#include "kiteopt/solver/fit/levenberg_marquardt.hpp"
#include "kiteopt/solver/fit/linear_unknowns.hpp"
#include "kiteopt/solver/step_list.hpp"
#include "kiteopt/solver/steps/affine_bound.hpp"
#include "kiteopt/solver/steps/asymptotics.hpp"
#include "kiteopt/solver/steps/baumann.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/concavity.hpp"
#include "kiteopt/solver/steps/constraints.hpp"
#include "kiteopt/solver/steps/contraction.hpp"
#include "kiteopt/solver/steps/convexity.hpp"
#include "kiteopt/solver/steps/flat_kink.hpp"
#include "kiteopt/solver/steps/gauss_seidel.hpp"
#include "kiteopt/solver/steps/gradient.hpp"
#include "kiteopt/solver/steps/hessian.hpp"
#include "kiteopt/solver/steps/integers.hpp"
#include "kiteopt/solver/steps/kite.hpp"
#include "kiteopt/solver/steps/local_search.hpp"
#include "kiteopt/solver/steps/monotonicity.hpp"
#include "kiteopt/solver/steps/shaving.hpp"
#include "kiteopt/solver/steps/singular_constraints.hpp"
#include "kiteopt/solver/steps/support.hpp"
#include "kiteopt/solver/steps/taylor_form.hpp"
#include "kiteopt/solver/steps/user.hpp"
#include "kiteopt/solver/steps/whole_box.hpp"
#include "kiteopt/solver/system/blocks.hpp"
#include "kiteopt/solver/system/second_order.hpp"
#include "kiteopt/solver/system/steps.hpp"

namespace kiteopt::detail {

// clang-format off
using StepsOnEachBatch = StepList<
    IntegerRounding,
    ConstraintPropagation,
    ShavingStep,
    Group<SystemLinearization,            // Without an objective. Its members get linear rows.
          SystemElimination,
          SystemRefutation,
          SystemNewton>,
    SecondOrderRefutationStep,
    Group<ConstraintLinearization,        // Its members take one box at a time.
          MeanValueRelaxation,
          LagrangianTaylorForm<NearIncumbent::yes>,
          LagrangianTaylorForm<NearIncumbent::no>,
          RootRelaxation,
          LiftedRelaxation,
          Plunging,
          BoundTightening,
          ConstraintBranchingScores>,
    BlockOrderStep,
    IntegerRounding,
    LeastSquaresStep,
    LinearUnknownsStep,
    AffineBoundStep,
    Group<UnconstrainedSteps,             // If some box has no constraint in the way.
          ContractionStep,
          NaturalExtension,
          GradientContraction,
          GradientEvaluation,
          ContractionAtDomainEdge,
          MonotonicityTest,
          UserStep,
          CentredForm,
          LocalSearchStep,
          Group<HessianEvaluation,        // Its members get the Hessian.
                TaylorForm,
                MonotonicityAfterTaylorForm,
                ConcavityTest,
                ConvexityStep,
                GaussSeidelStep>,
          KiteStep,
          BaumannTentStep,
          SupportFunctions,
          FlatKinks>,
    UserStepUnderConstraints,
    SingularConstraintsStep,
    AsymptoticsStep>;

// These run when the batch has gone back to the pool, and use its lanes for boxes of their own.
using StepsBetweenBatches = StepList<
    WholeBoxConvexity,
    FitMultistart>;
// clang-format on

// Calls visit.operator()<Step>() for each step, and for the head of each group before its members.
template <class Visit>
constexpr void for_each_step(Visit visit) {
  for_each_step_in(StepsOnEachBatch(), visit);
  for_each_step_in(StepsBetweenBatches(), visit);
}

constexpr Wanted tapes_for(const Method& method) {
  Wanted wanted;
  for_each_step([&]<class Step>() {
    if (is_switched_on<Step>(method)) wanted.add(Step::info.tape);
  });
  return wanted;
}

struct StepNames {
  std::array<const char*, most_step_names> list{};
  int count = 0;

  // `count` if it is not there.
  [[nodiscard]] constexpr int number_of(std::string_view name) const {
    int k = 0;
    while (k < count && name != list.data()[k]) ++k;
    return k;
  }
};

inline constexpr StepNames listed_names = [] {
  StepNames names;
  for_each_step([&]<class Step>() {
    if constexpr (!Step::info.name.empty()) {
      if (names.number_of(Step::info.name) == names.count)
        names.list.at(static_cast<std::size_t>(names.count++)) = Step::info.name.data();
    }
  });
  return names;
}();

}  // namespace kiteopt::detail
