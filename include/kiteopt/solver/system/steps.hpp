// The steps for a system: a problem with constraints, no objective and no integers. They keep all
// boxes in their lanes. The head of their group encloses the constraints by linear rows, and
// linear_enclosure.hpp says why what follows from those loses no solution.
#pragma once

#include <optional>

#include "kiteopt/solver/system/elimination.hpp"
#include "kiteopt/solver/system/row_weights.hpp"
#include "kiteopt/solver/system/scores.hpp"
#include "kiteopt/solver/system/strategy.hpp"

namespace kiteopt::detail {

template <class B>
class LinearizedSystem {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Form = AffineFor<typename B::Code, V>;

 public:
  explicit LinearizedSystem(const B& batch)
      : rows(batch), weights(rows), elimination(rows), scores(rows) {
    if constexpr (may_have<typename B::Code>(Tape::relaxation)) {
      if (batch.can_run(Tape::relaxation))
        forms_.emplace(batch.machine.code(), batch.input.constants);
    }
    const Costs costs(batch.layout(), batch.input.constants);
    basic_cost = 3 * costs.of(Tape::contraction) + 40.0 * rows.table.nonzeros() + 400 * costs.n +
                 (forms_ ? costs.of(Tape::relaxation) : costs.of(Tape::constraints));
  }

  void operator()(B& batch) {
    // Shaving holds its own cost against this.
    if (!needs_linear_programs(batch)) batch.state.work_per_box = 0.1 * basic_cost;
    for (int j = 0; j < batch.size(); ++j) batch.gradient[j] = I{};
    // An affine form hides that a term is monotone, which is all that elimination needs of it.
    if (forms_ && elimination.is_usable() && monotone_throttle_.is_due()) {
      take_mean_value_forms(batch);
      if (!any(batch.alive)) return;
      const double cost = basic_cost * (1 + 0.2 * batch.size());
      monotone_throttle_.record(attempt(batch, cost, [&] { elimination.narrow(batch); }), 1);
    }
    if (forms_) {
      take_affine_forms(batch);
    } else {
      take_mean_value_forms(batch);
    }
    if (!any(batch.alive)) return;
    rows.propagate(batch);
    rows.narrow_boxes(batch);
    scores.set(batch);
  }

  // Runs a step that takes this many instructions, and returns its gain as step_list.hpp defines
  // it. That goes by how often it has halved the boxes' volumes, since each halving spares a
  // branch.
  template <class Step>
  double attempt(B& batch, double cost, Step step) {
    const M before = batch.alive;
    step();
    rows.narrow_boxes(batch);
    double halvings = 0;
    for (const int k : EachLane(before)) {
      // The bits of a double are about linear in its logarithm.
      const auto bits =
          static_cast<double>(to_bits(lane(batch.alive ? batch.volume_kept : V{}, k)));
      halvings += std::min(1023 - 0x1p-52 * bits, 3 + 0.3 * batch.size());
    }
    return std::min(halvings / count(before) / (cost / basic_cost), 1.5);
  }

  LinearEnclosure<B> rows;
  RowWeights<B> weights;
  BandElimination<B> elimination;
  SystemScores<B> scores;
  // In vector instructions: what a batch takes without the members of this group.
  double basic_cost = 0;

 private:
  void take_affine_forms([[maybe_unused]] B& batch) {
    if constexpr (may_have<typename B::Code>(Tape::relaxation)) {
      set_symbols(batch, forms_->inputs());
      rows.start(batch);
      const auto outputs = forms_->template run<Tape::relaxation>();
      for (int r = 0; r < rows.rows(); ++r) {
        const Form& form = outputs.constraint(r);
        SymbolSet left = outputs.constraint_symbols(r);
        I rest = left != 0 ? form.rest : form.range;
        for (int e = rows.begin(r); e < rows.end(r); ++e) {
          const int j = rows.table.variable_of(e) % most_symbols;
          const bool has_it = (left >> j & 1U) != 0;
          rows.slopes[e] = has_it ? form.terms[j].slope : V{};
          rows.errors[e] = V{};
          scores.blames[e] = has_it ? smaller(0.5 * form.terms[j].blame, broadcast<V>(1e100)) : V{};
          left &= ~(1U << j);
        }
        // A variable may have a slope though the derivative by it is 0, as under `floor`.
        for (; left != 0; left &= left - 1)
          rest = rest + plus_or_minus(absolute(form.terms[std::countr_zero(left)].slope));
        rows.end_row(batch, r, rest, form.range, batch.alive);
      }
      if (batch.input.goal.keeps != Goal::Keeps::solutions && any(batch.alive))
        batch.centre_value =
            batch.template evaluate_at<Tape::value>(batch.centre, batch.alive).value();
    }
  }

  void take_mean_value_forms(B& batch) {
    for (int j = 0; j < batch.size(); ++j) {
      batch.centre[j] = middle(batch.box[j]);
      batch.radius[j] = magnitude(batch.offset_from_centre(j));
      batch.probe[j] = exactly(batch.centre[j]);
    }
    rows.start(batch);
    const auto at_centre = batch.template evaluate_at<Tape::value>(batch.centre, batch.alive);
    batch.centre_value = at_centre.value();
    for (int r = 0; r < rows.rows(); ++r) rows.targets[r] = at_centre.function(r + 1);
    const auto on_box = batch.template evaluate<Tape::constraints>();
    for (int r = 0; r < rows.rows(); ++r) {
      for (int e = rows.begin(r); e < rows.end(r); ++e) {
        const I term = multiply_nonnegative(exactly(batch.radius[rows.table.variable_of(e)]),
                                            on_box.jacobian(e));
        rows.slopes[e] = midpoint(term);
        rows.errors[e] = magnitude(term - exactly(rows.slopes[e]));
        scores.blames[e] = smaller(rows.errors[e], broadcast<V>(1e100));
      }
      rows.end_row(batch, r, rows.targets[r], on_box.function(r + 1),
                   on_box.function_level(r + 1) >= regularity::continuous);
    }
  }

  std::optional<Machine<typename B::Code, Form>> forms_;
  Throttle monotone_throttle_{0.5};
};

struct SystemLinearization {
  static constexpr StepInfo info{.name = "linearization",
                                 .flag = {"linearization", &Method::linearization},
                                 .problems = Problems::constrained,
                                 .tape = Tape::contraction};
  static constexpr bool is_wanted(const Method& method) { return method.contraction; }
  static constexpr bool suits(const Layout& layout) { return layout.is_system; }
  static double price(const Costs& /*costs*/) { return 0.1; }

  template <class B>
  static Demand demand(const B& batch) {
    return seeks_refutation(batch) ? Demand::if_it_pays : Demand::yes;
  }

  template <class B>
  using Work = LinearizedSystem<B>;
};

struct SystemElimination {
  static constexpr StepInfo info{.name = "elimination", .flag = {"elimination"}};

  template <class B>
  static Demand demand(const B& /*batch*/, const LinearizedSystem<B>& system) {
    return system.elimination.is_usable() ? Demand::if_it_pays : Demand::no;
  }

  template <class B>
  static double run(B& batch, LinearizedSystem<B>& system) {
    return system.attempt(batch, system.elimination.cost(),
                          [&] { system.elimination.narrow(batch); });
  }
};

// It looks for a sum of the rows that no point of the box can meet.
struct SystemRefutation {
  static constexpr StepInfo info{.name = "row sums", .flag = {"row_sums"}};

  template <class B>
  static Demand demand(const B& /*batch*/, const LinearizedSystem<B>& system) {
    return system.weights.is_usable() && system.rows.rows() > 1 ? Demand::if_it_pays : Demand::no;
  }

  template <class B>
  static double run(B& batch, LinearizedSystem<B>& system) {
    constexpr int most_turns = 4;
    auto& weights = system.weights;
    const double cost = weights.pattern.factoring_cost + weights.pattern.solving_cost;
    return system.attempt(batch, 0.5 * most_turns * cost, [&] {
      weights.factor();
      for (int turn = 1;; ++turn) {
        const auto* y = weights.refuting();
        if (turn == 1) system.scores.add_weighted(batch, y);
        system.rows.narrow_by_sum(batch, y);
        if (turn == most_turns || !any(batch.alive && weights.reweigh())) return;
        weights.factor_weighted();
      }
    });
  }
};

struct SystemNewton {
  static constexpr StepInfo info{.name = "Newton", .flag = {"gauss_seidel", &Method::gauss_seidel}};

  template <class B>
  static Demand demand(const B& /*batch*/, const LinearizedSystem<B>& system) {
    return system.weights.is_usable() && system.rows.rows() > 1 ? Demand::if_it_pays : Demand::no;
  }

  template <class B>
  static double run(B& batch, LinearizedSystem<B>& system) {
    auto& weights = system.weights;
    const double cost =
        weights.pattern.factoring_cost + batch.size() * weights.pattern.solving_cost;
    return system.attempt(batch, cost, [&] {
      weights.factor();
      for (int j = 0; j < batch.size() && any(batch.alive) && !batch.must_stop(); ++j)
        system.rows.solve_for(batch, j, weights.isolating(j));
    });
  }
};

}  // namespace kiteopt::detail
