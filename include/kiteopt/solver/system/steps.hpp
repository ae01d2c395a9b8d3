// The steps for a system: a problem with constraints, no objective and no integers. They keep all
// boxes in their lanes. The head of their group encloses the constraints by linear rows, and
// linear_enclosure.hpp says why what follows from those loses no solution.
#pragma once

#include <optional>

#include "kiteopt/solver/steps/constraints.hpp"
#include "kiteopt/solver/system/blocks.hpp"
#include "kiteopt/solver/system/elimination.hpp"
#include "kiteopt/solver/system/second_order.hpp"
#include "kiteopt/solver/system/row_weights.hpp"

namespace kiteopt::detail {

template <class B>
class LinearizedSystem {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Form = AffineFor<typename B::Code, V>;

 public:
  explicit LinearizedSystem(const B& batch)
      : rows(batch), weights(rows), elimination(rows), blames_(rows.table.nonzeros()) {
    if constexpr (may_have<typename B::Code>(Tape::relaxation)) {
      if (batch.can_run(Tape::relaxation) && tune("AFF", 1))
        forms_.emplace(batch.machine.code(), batch.input.constants);
    }
    const Costs costs(batch.layout(), batch.input.constants);
    basic_cost = 3 * costs.of(Tape::contraction) + 40.0 * rows.table.nonzeros() + 400 * costs.n +
                 (forms_ ? costs.of(Tape::relaxation) : costs.of(Tape::constraints));
  }

  void operator()(B& batch) {
    if (!needs_linear_programs(batch)) batch.state.work_per_box = basic_cost * tune("WPB", 0.25);
    for (int j = 0; j < batch.size(); ++j) {
 batch.gradient[j] = I{};
 batch.scores[j] = V{};
}
    if (forms_) {
      take_affine_forms(batch);
    } else {
      take_mean_value_forms(batch);
    }
    if (!any(batch.alive)) return;
    rows.propagate(batch);
    rows.narrow_boxes(batch);
    add_scores(batch);
  }

  // What a step that took this many instructions has gained, as step_list.hpp defines it.
  template <class Step>
  double attempt(B& batch, double cost, Step step) {
    const M before = batch.alive;
    step();
    rows.narrow_boxes(batch);
    double halvings = 0;
    for (const int k : EachLane(before)) {
      const double kept = lane(batch.alive ? batch.volume_kept : V{}, k);
      halvings += std::min(1023 - 0x1p-52 * static_cast<double>(to_bits(kept)), tune("HM", 3) + tune("HN", 0.3) * batch.size());
    }
    return std::min(halvings / count(before) / (tune("PR", 1) * cost / basic_cost), 1.5);
  }

  void add_weighted_scores(B& batch, const V* y) {
    V total = broadcast<V>(1e-300);
    for (int r = 0; r < rows.rows(); ++r) {
      for (int e = rows.begin(r); e < rows.end(r); ++e) total += absolute(y[r]) * blames_[e];
    }
    for (int r = 0; r < rows.rows(); ++r) {
      V unit = tune("SY", 1) * rows.rows() * absolute(y[r]) / total;
      unit = unit < 1e200 ? unit : V{};
      for (int e = rows.begin(r); e < rows.end(r); ++e) {
        const int j = rows.table.variable_of(e);
        batch.scores[j] += unit * blames_[e] / (smaller(batch.radius[j], broadcast<V>(widest_counted)) + 1e-300);
      }
    }
  }

  LinearEnclosure<B> rows;
  RowWeights<B> weights;
  BandElimination<B> elimination;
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
          blames_[e] = has_it ? smaller(0.5 * form.terms[j].blame, broadcast<V>(1e100)) : V{};
          left &= ~(1U << j);
        }
        // A variable may have a slope though the derivative by it is 0, as under `floor`.
        for (; left != 0; left &= left - 1)
          rest = rest + plus_or_minus(absolute(form.terms[std::countr_zero(left)].slope));
        rows.end_row(batch, r, rest, form.range, batch.alive);
      }
      if (batch.input.goal.keeps != Goal::Keeps::solutions && any(batch.alive))
        batch.centre_value = batch.template evaluate_at<Tape::value>(batch.centre, batch.alive).value();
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
        blames_[e] = smaller(rows.errors[e], broadcast<V>(1e100));
      }
      rows.end_row(batch, r, rows.targets[r], on_box.function(r + 1),
                   on_box.function_level(r + 1) >= regularity::continuous);
    }
  }

  // Each row shares out one vote, by the variables' parts in its linearization error and, less, in
  // its linear terms. The widths count a little, so that no variable is starved.
  void add_scores(B& batch) {
    for (int r = 0; r < rows.rows(); ++r) {
      V total = broadcast<V>(1e-300);
      V all = total;
      const auto part = [&](int e) { return (blames_[e] > 1e-9 * absolute(rows.slopes[e]) ? broadcast<V>(tune("SN", 0.3)) : broadcast<V>(tune("SL", 0.3))) * absolute(rows.slopes[e]) + blames_[e]; };
      for (int e = rows.begin(r); e < rows.end(r); ++e) total += part(e), all += absolute(rows.slopes[e]) + blames_[e];
      const V unit = tune("SR", 1) / (tune("SA", 0) ? all : total);
      for (int e = rows.begin(r); e < rows.end(r); ++e)
        batch.scores[rows.table.variable_of(e)] += unit * part(e);
    }
    V widths = broadcast<V>(1e-300);
    const auto relative = [&](int j) {
      const double range = batch.input.sides[static_cast<std::size_t>(j)].outer.width();
      return smaller(batch.radius[j], broadcast<V>(widest_counted)) /
             smaller(10.0 * (1.0 + mignitude(batch.box[j])), broadcast<V>(range + 1e-300));
    };
    for (int j = 0; j < batch.size(); ++j) widths += smaller(relative(j), broadcast<V>(tune("WC", 1)));
    for (int j = 0; j < batch.size(); ++j) {
      batch.scores[j] += tune("SW", 0.1) * rows.rows() * smaller(relative(j), broadcast<V>(tune("WC", 1))) / widths;
      batch.scores[j] /= smaller(batch.radius[j], broadcast<V>(widest_counted)) + 1e-300;
    }
    batch.scored = batch.alive;
  }

  std::optional<Machine<typename B::Code, Form>> forms_;
  // For each nonzero: its variable's part in the row's uncertainty. It proves nothing.
  Buffer<V> blames_;
};

struct SystemLinearization {
  static constexpr StepInfo info{.name = "linearization",
                                 .flag = {"linearization", &Method::linearization},
                                 .problems = Problems::constrained,
                                 .tape = Tape::contraction};
  static constexpr bool is_wanted(const Method& method) { return method.contraction; }
  static constexpr bool suits(const Layout& layout) { return layout.is_system; }
  static double price(const Costs& /*costs*/) { return tune("LZ", 0.1); }

  template <class B>
  static Demand demand(const B& batch) {
    return seeks_refutation(batch) && batch.state.counts.boxes > tune("FA", 200) ? Demand::if_it_pays : Demand::yes;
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
    const int most_turns = tune("LT", 4);
    auto& weights = system.weights;
    const double cost = weights.pattern.factoring_cost + weights.pattern.solving_cost;
    return system.attempt(batch, tune("CR", 0.5) * most_turns * cost, [&] {
      weights.factor();
      for (int turn = 1;; ++turn) {
        const auto* y = weights.refuting();
        if (turn == tune("WT", 1)) system.add_weighted_scores(batch, y);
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

// Keeps the branching to the first block that is not narrow yet. It changes no box, and so has no
// name in the statistics.
template <class B>
class BlockOrder {
 public:
  explicit BlockOrder(const B& batch) : blocks_(triangular_blocks(batch.functions())) {}

  void operator()(B& batch) const {
    using V = typename B::V;
    typename B::M is_later{};
    for (const std::vector<int>& block : blocks_) {
      typename B::M is_wide{};
      for (const int i : block) {
        batch.scores[i] *= is_later ? broadcast<V>(tune("BL", 0x1p-20)) : broadcast<V>(1);
        is_wide = is_wide || width(batch.box[i]) > batch.input.width(i) + tune("BW", 1e-3) * magnitude(batch.box[i]);
      }
      is_later = is_later || is_wide;
    }
  }

 private:
  std::vector<std::vector<int>> blocks_;
};

struct BlockOrderStep {
  static constexpr StepInfo info{.problems = Problems::constrained};
  static constexpr bool suits(const Layout& layout) { return layout.is_system; }
  static constexpr bool is_set_up_on_first_use = true;

  template <class B>
  static Demand demand(const B& batch) {
    return batch.input.goal.keeps == Goal::Keeps::solutions ? Demand::yes : Demand::no;
  }

  template <class B>
  using Work = BlockOrder<B>;
};

}  // namespace kiteopt::detail
