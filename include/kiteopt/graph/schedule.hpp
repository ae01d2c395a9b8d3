// Puts the nodes that some outputs need in order, and gives each a slot while it is alive.
#pragma once

#include "kiteopt/graph/affine_forms.hpp"
#include "kiteopt/graph/contraction.hpp"
#include "kiteopt/graph/passes.hpp"
#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

class Scheduler {
 public:
  // The nodes up to `objective` are those of f. `wanted` holds the outputs of all tapes.
  constexpr Scheduler(const Graph& graph, NodeId objective, const Array<NodeId>& wanted,
                      Program& program)
      : graph_(graph), program_(program), slot_(graph.size(), -1), marks_(graph.size(), {}) {
    Layout& layout = program.layout;
    layout.first_parameter = scratch_slots + 2 * layout.variables + 1 + layout.constraints;
    layout.first_constant = layout.first_parameter + layout.parameters;
    mark(wanted, true);
    if (layout.loops > 0) {
      column_ = Array<int>(graph.size(), 0);
      phase_ = phases_of(graph);
    }
    Array<NodeId> prologue;
    for (NodeId id = 0; id < graph.size(); ++id) {
      if (marks_[id].needed && place_if_fixed(id)) prologue.push(id);
    }
    layout.constants = program.constants.size();
    layout.slots = first_temporary_ = layout.first_constant + layout.constants;
    add_prologue(static_cast<Array<NodeId>&&>(prologue));
    sort_by_stage(objective);
  }

  constexpr void add(Tape tape, const Array<NodeId>& outputs) {
    mark(outputs, false);
    symbols_.truncate(0);
    if (is_affine_tape(tape)) symbols_ = symbols_of(graph_);
    Array<NodeId> order = put_in_order();
    const Array<Pass> passes = arrange_passes(phase_, graph_, order, program_.layout.loops);
    for (const Pass& pass : passes) mark_uses(order, pass);
    for (const NodeId id : outputs) marks_[id].last_use = forever;

    TapeLayout& layout = program_.layout[tape];
    layout = {program_.passes.size(), passes.size(), 0, program_.outputs.size(), outputs.size(), 0};
    temporaries_ = {.next = first_temporary_, .free = {}};
    kept_ = Array<int>(program_.layout.loops + 1, 0);
    for (const Pass& pass : passes) {
      const int begin = program_.code.size();
      const int first_local = temporaries_.next;
      locals_ = {.next = first_local, .free = {}};
      scratch_ = {.next = 0, .free = {}};
      std::int64_t cost = 0;
      for (int position = pass.begin; position < pass.end; ++position)
        cost += emit(order[position], position, pass);
      program_.passes.push(
          {begin, program_.code.size(), pass.loop, first_local, locals_.next - first_local, cost});
      if (locals_.next > program_.layout.slots) program_.layout.slots = locals_.next;
      if (pass.loop == 0) layout.cost += cost;
      if (kept_[pass.loop] > layout.kept) layout.kept = kept_[pass.loop];
    }
    for (const NodeId id : outputs) program_.outputs.push(slot_[id]);
    for (int k = 0; k < outputs.size() && !symbols_.empty(); ++k)
      program_.outputs.push(static_cast<int>(symbols_[outputs[k]]));
    if (temporaries_.next > program_.layout.slots) program_.layout.slots = temporaries_.next;
  }

  // Of a constant that some tape needs.
  [[nodiscard]] constexpr int slot_of(NodeId id) const { return slot_[id]; }

 private:
  static constexpr int forever = 1 << 30;

  struct Marks {
    bool needed = false;
    int last_use = -1;
    // The sine and the cosine of this node, where the tape needs them.
    NodeId sine = no_node;
    NodeId cosine = no_node;
  };

  struct Slots {
    int next = 0;
    Array<int> free;

    constexpr int take() { return free.empty() ? next++ : free.pop(); }
  };

  constexpr void mark(const Array<NodeId>& outputs, bool into_prologue) {
    for (Marks& marks : marks_) marks = {};
    for (const NodeId id : outputs) marks_[id].needed = true;
    for (NodeId id = graph_.size() - 1; id >= 0; --id) {
      check_limits_at(id);
      if (!marks_[id].needed) continue;
      const Node& node = graph_[id];
      if (node.a == no_node || node.folded || !(node.varies || into_prologue)) continue;
      marks_[node.a].needed = true;
      if (node.b != no_node) marks_[node.b].needed = true;
      if (node.c != no_node) marks_[node.c].needed = true;
      if (node.role == Role::value && node.op == Op::sin) marks_[node.a].sine = id;
      if (node.role == Role::value && node.op == Op::cos) marks_[node.a].cosine = id;
    }
  }

  // Returns whether the prologue has to compute it. The frames of the prologue are the tables.
  constexpr bool place_if_fixed(NodeId id) {
    const Node& node = graph_[id];
    const auto index = static_cast<int>(node.number);
    if (node.op == Op::variable) {
      slot_[id] = scratch_slots + index;
    } else if (node.op == Op::parameter) {
      slot_[id] = program_.layout.first_parameter + index;
    } else if (!node.varies && node.loop != 0) {
      column_[id] = node.op == Op::cell ? node.column() : program_.loops[node.loop - 1].width++;
      slot_[id] = first_kept + column_[id];
    } else if (!node.varies) {
      slot_[id] = program_.layout.first_constant + program_.constants.size();
      program_.constants.push(node.folded ? node.value : Interval());
    }
    return !node.varies && !node.folded && node.a != no_node;
  }

  constexpr void add_prologue(Array<NodeId> order) {
    program_.passes = arrange_passes(phase_, graph_, order, program_.layout.loops);
    program_.layout[Tape::prologue].passes = program_.passes.size();
    for (const NodeId id : order) {
      program_.code.push(id < 0 ? start(start_of(id))
                                : instruction(cheapest_form(graph_, graph_[id]), slot_[id]));
      // To the other tapes it is known from the start.
      if (id >= 0 && !phase_.empty()) phase_[id] = 0;
    }
  }

  // Each row needs what comes from outside its loop again, so that is never released.
  constexpr void mark_uses(const Array<NodeId>& order, const Pass& pass) {
    for (int position = pass.begin; position < pass.end; ++position) {
      check_limits_at(position);
      if (order[position] < 0 || !graph_[order[position]].varies) continue;
      const Node& node = graph_[order[position]];
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (operand == no_node || marks_[operand].last_use == forever) continue;
        marks_[operand].last_use = graph_[operand].loop == pass.loop ? position : forever;
      }
    }
  }

  // Each derived node comes as soon after the nodes of f that it needs as it can. A sum is then
  // evaluated and differentiated term by term, and few values are alive at a time.
  constexpr void sort_by_stage(NodeId objective) {
    Array<int> stage(graph_.size(), 0);
    Array<int> start(objective + 2, 0);
    const auto is_computed = [&](NodeId id) {
      return marks_[id].needed && (slot_[id] < 0 || slot_[id] >= first_kept);
    };
    for (NodeId id = 0; id < graph_.size(); ++id) {
      check_limits_at(id);
      if (id <= objective) stage[id] = id;
      if (!is_computed(id)) continue;
      const Node& node = graph_[id];
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (operand != no_node && stage[operand] > stage[id]) stage[id] = stage[operand];
      }
      ++start[stage[id] + 1];
    }
    for (int k = 0; k <= objective; ++k) start[k + 1] += start[k];
    sorted_ = Array<NodeId>(start.back(), no_node);
    for (NodeId id = 0; id < graph_.size(); ++id) {
      if (is_computed(id)) sorted_[start[stage[id]]++] = id;
    }
  }

  // The cosine that comes with a sine, or the other way round.
  [[nodiscard]] constexpr NodeId partner(NodeId id) const {
    if (!graph_[id].varies) return no_node;
    const Marks& argument = marks_[graph_[id].a];
    if (id == argument.sine) return argument.cosine;
    return id == argument.cosine ? argument.sine : no_node;
  }

  constexpr Array<NodeId> put_in_order() {
    Array<NodeId> order;
    for (const NodeId id : sorted_) {
      if (!marks_[id].needed) continue;
      order.push(id);
      if (const NodeId other = partner(id); other != no_node) marks_[other].needed = false;
    }
    return order;
  }

  [[nodiscard]] constexpr Instruction instruction(const Node& node, int result) const {
    const int a = slot_[node.a];
    return {node.op,
            node.role,
            result,
            a,
            node.b != no_node ? slot_[node.b] : (node.ends_loop() ? result : a),
            node.c == no_node ? a : slot_[node.c],
            static_cast<int>(node.number)};
  }

  [[nodiscard]] constexpr Instruction start(NodeId id) const {
    return {graph_[id].op, Role::start, slot_[id], slot_[id], slot_[id], slot_[id], 0};
  }

  constexpr int allocate(NodeId id, int position, const Pass& pass) {
    const int last_use = marks_[id].last_use;
    if (pass.loop != 0 && last_use >= pass.end) return slot_[id] = first_kept + kept_[pass.loop]++;
    const int length = pass.loop == 0 ? chunk_length : chunk_length_in_loop(!symbols_.empty());
    const bool in_chunk =
        last_use < pass.end && (last_use - pass.begin) / length == (position - pass.begin) / length;
    const bool room = !scratch_.free.empty() || scratch_.next < scratch_slots;
    return slot_[id] =
               (in_chunk && room ? scratch_ : (pass.loop == 0 ? temporaries_ : locals_)).take();
  }

  constexpr void release(NodeId id, int position) {
    if (id == no_node || marks_[id].last_use != position) return;
    marks_[id].last_use = -1;
    if (slot_[id] < scratch_slots) {
      scratch_.free.push(slot_[id]);
    } else if (slot_[id] >= first_temporary_ && slot_[id] < first_kept) {
      (graph_[id].loop == 0 ? temporaries_ : locals_).free.push(slot_[id]);
    }
  }

  // Returns the cost.
  constexpr int emit(NodeId id, int position, const Pass& pass) {
    if (id < 0) {
      allocate(start_of(id), position, pass);
      program_.code.push(start(start_of(id)));
      if (!symbols_.empty()) program_.code.back().exponent = symbol_word(symbols_[start_of(id)], 0);
      return 0;
    }
    if (!graph_[id].varies) {
      const int slot = allocate(id, position, pass);
      program_.code.push({Op::cell, Role::value, slot, slot, slot, slot, column_[id]});
      return 1;
    }
    const Node node = cheapest_form(graph_, graph_[id]);
    Instruction step = instruction(node, slot_[id]);
    release(node.a, position);
    release(node.b, position);
    release(node.c, position);
    if (!node.ends_loop()) step.result = allocate(id, position, pass);
    if (const NodeId other = partner(id); other != no_node) {
      allocate(other, position, pass);
      const Marks& argument = marks_[node.a];
      step = {Op::sin, Role::paired, slot_[argument.sine], step.a, step.a, slot_[argument.cosine],
              0};
    }
    const SymbolSet symbols = symbols_.empty() ? 0 : symbols_[id];
    if (symbols != 0) {
      const NodeId second = node.op == Op::total ? id : node.b;
      step.exponent = symbol_word(symbols_[node.a], second == no_node ? 0 : symbols_[second]);
    } else if (!symbols_.empty() && node.op == Op::total) {
      step.exponent = 0;
    }
    program_.code.push(step);
    const int cost = traits(node.op).cost;
    if (symbols != 0) return cost > 2 ? cost + 30 + 8 * std::popcount(symbols) : 10;
    if (node.role == Role::regularity) return 6;
    return node.role == Role::value ? cost : 2 + 2 * cost;
  }

  const Graph& graph_;
  Program& program_;
  Array<int> slot_;
  // Of a node that depends on a row and on no variable.
  Array<int> column_;
  Array<int> phase_;
  Array<Marks> marks_;
  // Empty unless the tape in hand is affine.
  Array<SymbolSet> symbols_;
  Array<NodeId> sorted_;
  int first_temporary_ = 0;
  Slots scratch_;
  Slots temporaries_;
  Slots locals_;
  // The slots of each loop's frame.
  Array<int> kept_;
};

}  // namespace kiteopt::detail
