// From a simplified objective to its program. The compiler runs this for a specialized solver, and
// the library runs it for the generic one.
#pragma once

#include <array>

#include "kiteopt/graph/affine_forms.hpp"
#include "kiteopt/graph/columns.hpp"
#include "kiteopt/graph/constraint_tapes.hpp"
#include "kiteopt/graph/contraction.hpp"
#include "kiteopt/graph/degrees.hpp"
#include "kiteopt/graph/derivatives.hpp"
#include "kiteopt/graph/levels.hpp"
#include "kiteopt/graph/residuals.hpp"
#include "kiteopt/graph/schedule.hpp"
#include "kiteopt/graph/sharpen.hpp"
#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

// Past these many nodes, a contraction takes more time and memory to make than it saves.
inline constexpr int most_contracted = 1'000'000;
inline constexpr int most_gradient_contracted = 250'000;
// An affine instruction is as long as several others.
inline constexpr int most_relaxed = 200;
inline constexpr int most_relaxed_in_a_system = 1500;

// Whether f sums logarithms or kinks over rows, as a likelihood or a sum of absolute values does.
constexpr bool is_a_loss(const Graph& graph, NodeId root) {
  const Array<bool> used = used_by(graph, root);
  for (NodeId id = 0; id <= root; ++id) {
    const Node& node = graph[id];
    const bool telling = (node.op >= Op::log1p && node.op <= Op::log10) || node.op == Op::log ||
                         node.op == Op::xlogx || node.op == Op::abs || node.op == Op::max ||
                         node.op == Op::min || node.op == Op::splice;
    if (used[id] && telling && node.varies && node.loop != 0) return true;
  }
  return false;
}

class Compiler {
 public:
  constexpr explicit Compiler(Model& model)
      : model_(model),
        parts_(widen_constraints(model)),
        build_(model.graph),
        root_(model.root),
        variables_(model.variables),
        parameters_(model.parameters),
        budget_(budget_for(model)),
        level_(level_of(model.graph, root_)),
        derivatives_(build_, parts_.objective, variables_) {}

  constexpr Program compile(Wanted wanted) {
    Program program;
    program.layout.variables = variables_;
    program.layout.parameters = parameters_;
    add_tables(program);
    begin(Tape::value);
    if (!parts_.conditions.empty()) wanted = add_constraints(program, wanted);
    append(begin(Tape::gradient), derivatives_.gradient());
    Omitted& omitted = program.layout.omitted;
    omitted.contraction = wanted.contraction && root_ > most_contracted;
    omitted.gradient_contraction = wanted.gradient_contraction && root_ > most_gradient_contracted;
    if (wanted.contraction && !omitted.contraction) add_contraction(Tape::contraction);
    if (wanted.gradient_contraction && !omitted.gradient_contraction && !has_branches() &&
        !(wanted.residuals && is_a_long_fit()))
      add_contraction(Tape::gradient_contraction);
    if (wanted.hessian) program.row_end = add_hessian();
    omitted.hessian = wanted.hessian && program.row_end.size() < variables_;
    if (wanted.residuals) add_residuals(program, wanted.columns);
    if (wanted.relaxation && program.layout.residuals == 0) add_relaxation(program.layout);

    Array<NodeId> all;
    for (const Array<NodeId>& outputs : outputs_) append(all, outputs);
    Scheduler scheduler(build_.graph, root_, all, program);
    for (std::size_t k = 0; k < outputs_.size(); ++k) {
      if (!outputs_[k].empty()) scheduler.add(static_cast<Tape>(k), outputs_[k]);
    }
    if (equality_tol_ != no_node) program.layout.equality_slot = scheduler.slot_of(equality_tol_);
    if (inequality_tol_ != no_node)
      program.layout.inequality_slot = scheduler.slot_of(inequality_tol_);
    return program;
  }

 private:
  // A large quadratic has a better way to its Hessian.
  static constexpr std::int64_t budget_for(const Model& model) {
    constexpr std::int64_t most_for_a_quadratic = 200'000;
    constexpr std::int64_t most = 8'000'000;
    const std::int64_t usual = 50'000 + 20 * std::int64_t{model.root};
    if (usual <= most_for_a_quadratic) return usual;
    if (is_large_quadratic(model.graph, model.root, model.variables)) return most_for_a_quadratic;
    return usual < most ? usual : most;
  }

  static constexpr void append(Array<NodeId>& list, const Array<NodeId>& more) {
    for (const NodeId id : more) list.push(id);
  }

  constexpr Array<NodeId>& begin(Tape tape) {
    Array<NodeId>& outputs = outputs_[static_cast<std::size_t>(tape)];
    outputs.push(level_);
    outputs.push(root_);
    return outputs;
  }

  // The gradient of chi holds the derivatives of both branches, and narrowing through the one that
  // is not taken would impose its domain.
  [[nodiscard]] constexpr bool has_branches() const {
    for (NodeId id = 0; id <= root_; ++id) {
      if (is_choice(build_.graph[id].op)) return true;
    }
    return false;
  }

  // Returns the other tapes that are still of use.
  constexpr Wanted add_constraints(Program& program, Wanted wanted) {
    bool has_interior = true;
    bool has_integers = false;
    for (const auto [kind, node] : parts_.conditions) {
      outputs_[static_cast<std::size_t>(Tape::value)].push(node);
      has_interior = has_interior && kind == Op::if_nonpositive;
      has_integers = has_integers || kind == Op::if_integer;
      if (kind == Op::if_zero) equality_tol_ = tolerance_of(build_.graph, kind);
      if (kind == Op::if_nonpositive) inequality_tol_ = tolerance_of(build_.graph, kind);
    }
    ConstraintTapes tapes = constraint_tapes(build_, parts_, root_, variables_, 10 * budget_);
    append(begin(Tape::constraints), tapes.first_order);
    if (!tapes.hessian.empty()) {
      // Nobody reads its level and its value.
      Array<NodeId>& outputs = begin(Tape::lagrangian);
      outputs[0] = outputs[1] = build_.zero;
      append(outputs, tapes.hessian);
    }
    program.functions = static_cast<Array<int>&&>(tapes.table);
    program.layout.constraints = parts_.conditions.size();
    program.layout.omitted.jacobian = !tapes.has_jacobian;
    program.layout.omitted.lagrangian = tapes.hessian.empty() && variables_ > 0;
    program.layout.is_system =
        !build_.graph[parts_.objective].varies && !has_integers && tapes.has_jacobian;
    if (program.layout.is_system && wanted.relaxation)
      add_forms_of_constraints(has_interior ? &tapes.first_order : nullptr);
    // The bound for fits holds whatever the constraints are. It pays on rows of data.
    const bool has_data = model_.data_columns > 0;
    return {.hessian = wanted.hessian && has_interior,
            .contraction = wanted.contraction,
            .residuals = wanted.residuals && has_data,
            .columns = wanted.columns && has_data};
  }

  // Without these tapes, a system has the mean value forms of its constraints. Nobody reads their
  // levels and their values.
  constexpr void add_forms_of_constraints(const Array<NodeId>* first_order) {
    Array<NodeId> functions;
    for (const Condition& condition : parts_.conditions) functions.push(condition.node);
    if (root_ > most_relaxed_in_a_system + 100 * variables_ ||
        !have_distinct_symbols(build_.graph, functions))
      return;
    const auto add = [this](Tape tape, const Array<NodeId>& nodes) {
      Array<NodeId>& outputs = begin(tape);
      outputs[0] = outputs[1] = build_.zero;
      append(outputs, nodes);
      AffineForms::rewrite(build_, outputs);
    };
    add(Tape::relaxation, functions);
    if (first_order != nullptr && variables_ <= most_symbols)
      add(Tape::constraint_forms, *first_order);
  }

  constexpr void add_contraction(Tape tape) {
    Graph& graph = build_.graph;
    const Array<NodeId>& gradient = derivatives_.gradient();
    const bool stationary = tape == Tape::gradient_contraction;
    Contraction contraction(graph);
    contraction.require(root_, graph.variable(variables_));
    for (int i = 0; stationary && i < variables_; ++i) {
      contraction.require(gradient[i], graph.variable(variables_ + 1 + i));
    }
    contraction.run(root_);
    Array<NodeId>& outputs = begin(tape);
    outputs.push(contraction.level());
    for (int i = 0; i < variables_; ++i) outputs.push(contraction.current(graph.variable(i)));
    if (stationary) append(outputs, gradient);
  }

  constexpr Array<int> add_hessian() {
    const Skyline hessian = derivatives_.hessian(budget_);
    if (hessian.entries.empty()) return {};
    Array<NodeId>& outputs = begin(Tape::hessian);
    append(outputs, derivatives_.gradient());
    append(outputs, hessian.entries);
    return hessian.row_end;
  }

  // The bound for fits leaves nothing for gradient contraction to do, once there are many rows.
  constexpr bool is_a_long_fit() {
    return variables_ <= most_fitted && has_loops(model_) &&
           Residuals(build_, root_).is_fit(variables_);
  }

  // Only a loss depends on it so much that its absence is worth a note.
  constexpr void add_relaxation(Layout& layout) {
    const bool fits = root_ <= most_relaxed && variables_ <= most_symbols;
    const bool loss = is_a_loss(build_.graph, root_);
    layout.omitted.relaxation = loss && !fits;
    layout.is_loss = loss && fits;
    if (fits && (loss || variables_ > 1))
      AffineForms::rewrite(build_, begin(Tape::relaxation), loss);
  }

  constexpr void add_residuals(Program& program, bool with_columns) {
    Residuals residuals(build_, parts_.objective);
    if (variables_ == 0 || !residuals.is_fit(variables_)) return;
    Array<NodeId> jacobian;
    if (variables_ <= (model_.data_columns > 0 ? most_fitted_locally : most_fitted))
      jacobian = residuals.jacobian(derivatives_, variables_, budget_);
    program.layout.omitted.residuals = jacobian.empty() || variables_ > most_fitted;
    if (jacobian.empty()) return;
    Array<NodeId>& first_order = begin(Tape::residuals);
    first_order.back() = residuals.constant();
    for (int k = 0; k < residuals.loops().size(); ++k) {
      first_order.push(residuals.value(k));
      for (int i = 0; i < variables_; ++i) first_order.push(jacobian[k * variables_ + i]);
    }
    program.residual_loops = residuals.loops();
    program.layout.residuals = program.residual_loops.size();
    if (variables_ <= most_fitted) add_columns(program.layout, residuals, with_columns);
  }

  constexpr void add_columns(Layout& layout, Residuals& residuals, bool with_linear_unknowns) {
    using enum ColumnFinder::Split;
    const auto write = [&](ColumnFinder& columns) {
      Array<NodeId>& outputs = outputs_[static_cast<std::size_t>(Tape::columns)];
      outputs.truncate(0);
      outputs.push(level_);
      outputs.push(residuals.constant());
      layout.linear = columns.write(outputs);
    };
    if (with_linear_unknowns) {
      ColumnFinder plain(build_, residuals, variables_, as_sums);
      ColumnFinder divided(build_, residuals, variables_, as_fractions);
      write(divided.count() > plain.count() ? divided : plain);
      // Each column takes its own point of the box. Where they share most of their variables, that
      // loses more than the linear unknowns gain, and takes far longer.
      const LinearUnknowns& linear = layout.linear;
      if (linear.columns > 0 && linear.columns + linear.slopes <= 2 * variables_ + 1) return;
    }
    ColumnFinder whole(build_, residuals, variables_, none);
    write(whole);
  }

  constexpr void add_tables(Program& program) {
    const int columns = program.layout.data_columns = model_.data_columns;
    if (!has_loops(model_)) return;
    program.loops.push({{0, columns}, 0, columns});
    int entries = 0;
    for (const TableShape table : model_.tables) {
      program.loops.push({table, entries, table.columns});
      entries += table.rows * table.columns;
    }
    program.layout.loops = program.loops.size();
    program.entries = static_cast<Array<TableEntry>&&>(model_.entries);
  }

  Model& model_;
  Constrained parts_;
  Simplifier build_;
  NodeId root_;
  int variables_;
  int parameters_;
  // Second derivatives may take this many products; a search does without them if they need more.
  std::int64_t budget_;
  NodeId level_;
  NodeId equality_tol_ = no_node;
  NodeId inequality_tol_ = no_node;
  Derivatives derivatives_;
  std::array<Array<NodeId>, tape_count - 1> outputs_;
};

constexpr Program compile(Model simplified, Wanted wanted) {
  sharpen(simplified);
  return Compiler(simplified).compile(wanted);
}

}  // namespace kiteopt::detail
