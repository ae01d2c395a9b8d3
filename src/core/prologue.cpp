// What depends on constants, parameters and rows alone, evaluated once for each solve.

#include <algorithm>
#include <map>

#include "core/interpreter.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail {

namespace {

// The columns that the prologue computes are left as zeros.
BoundTables::Table bind_table(const Loop& loop, const Tables& tables,
                              std::span<const Interval> parameters, const DataRows* data) {
  const std::size_t rows = data != nullptr ? data->rows : static_cast<std::size_t>(loop.table.rows);
  const auto width = static_cast<std::size_t>(loop.width);
  if (rows >= checked_length) check_limits(rows * width * sizeof(TableCell));
  BoundTables::Table table{static_cast<int>(rows), {}};
  table.cells.reserve(rows * width);
  const auto value_at = [&](std::size_t row, std::size_t column) {
    if (data != nullptr) return data->cells[row * data->width + column];
    const TableEntry& entry = (tables.entries + loop.first_entry)[column * rows + row];
    return entry.parameter < 0 ? Interval(entry.lower, entry.upper)
                               : parameters[static_cast<std::size_t>(entry.parameter)];
  };
  // A table of a gigabyte takes seconds to fill, so it grows between checks of the limits.
  const std::size_t rows_between_checks = 1 + (1U << 18U) / (1 + width);
  for (std::size_t row = 0; row < rows; ++row) {
    if (row % rows_between_checks == 0) {
      if (row > 0) check_limits();
      table.cells.resize(std::min(row + rows_between_checks, rows) * width);
    }
    for (std::size_t column = 0; column < static_cast<std::size_t>(loop.table.columns); ++column)
      table.cells[row * width + column] = broadcast<double>(value_at(row, column));
  }
  return table;
}

std::shared_ptr<BoundTables> bind_tables(const Layout& layout, const Tables& tables,
                                         std::span<const Interval> parameters,
                                         const DataRows& data) {
  auto bound = std::allocate_shared<BoundTables>(RecyclingAllocator<BoundTables>());
  for (int loop = 1; loop <= layout.loops; ++loop) {
    bound->loops.push_back(bind_table(tables.loops[loop - 1], tables, parameters,
                                      loop == data_loop ? &data : nullptr));
    bound->most_rows = std::max(bound->most_rows, bound->loops.back().rows);
  }
  const auto rows_of = [&](int loop) {
    return bound->loops[static_cast<std::size_t>(loop - 1)].rows;
  };
  for (const int loop :
       std::span(tables.residual_loops, static_cast<std::size_t>(layout.residuals)))
    bound->residuals += loop == 0 ? 1 : rows_of(loop);
  for (std::size_t tape = 0; tape < layout.tapes.size(); ++tape) {
    for (const Pass& pass : passes_of(layout.tapes[tape], tables.passes))
      bound->costs[tape] += pass.loop == 0 ? 0 : pass.cost * rows_of(pass.loop);
  }
  return bound;
}

// A long formula on many rows takes seconds, so the limits are checked between blocks of rows.
void run_prologue(const Instruction* code, std::span<const Pass> passes, Intervals<double>* slots,
                  std::span<const Rows<TableCell>> tables) {
  for (const Pass& pass : passes) {
    if (pass.loop == 0) {
      interpret(code + pass.begin, code + pass.end, slots);
      continue;
    }
    const int block = static_cast<int>(1 + 4'000'000 / (1 + pass.cost));
    Rows<TableCell> rows = tables[static_cast<std::size_t>(pass.loop - 1)];
    for (int left = rows.count; left > 0; left -= rows.count) {
      rows.count = std::min(left, block);
      interpret(code, pass, slots, rows);
      rows.cells += std::ptrdiff_t{rows.count} * rows.width;
      rows.frames += std::ptrdiff_t{rows.count} * rows.kept;
      if (left > block) check_limits();
    }
  }
}

}  // namespace

Constants bind_constants(const Layout& layout, const Tables& tables,
                         std::span<const Interval> parameters, const DataRows& data,
                         Interval equality_tol, Interval inequality_tol) {
  Constants values;
  values.reserve(parameters.size() + static_cast<std::size_t>(layout.constants));
  values.assign(parameters.begin(), parameters.end());
  values.resize(static_cast<std::size_t>(layout.parameters));
  values.insert(values.end(), tables.constants, tables.constants + layout.constants);
  for (const auto& [slot, tolerance] : {std::pair(layout.equality_slot, equality_tol),
                                        std::pair(layout.inequality_slot, inequality_tol)}) {
    if (slot != 0) values[static_cast<std::size_t>(slot - layout.first_parameter)] = tolerance;
  }
  Vector<Rows<TableCell>> rows;
  if (layout.loops > 0) {
    const std::shared_ptr<BoundTables> bound = bind_tables(layout, tables, values, data);
    for (BoundTables::Table& table : bound->loops) {
      const int width = tables.loops[rows.size()].width;
      rows.push_back({table.rows, width, width, table.cells.data(), table.cells.data()});
    }
    values.tables = bound;
  }
  const std::span<const Pass> passes = passes_of(layout[Tape::prologue], tables.passes);
  if (passes.empty() || passes.back().end == 0) return values;

  const auto first = static_cast<std::size_t>(layout.first_parameter);
  Vector<Intervals<double>> slots(first + values.size());
  for (std::size_t k = 0; k < values.size(); ++k) slots[first + k] = broadcast<double>(values[k]);
  run_prologue(tables.prologue, passes, slots.data(), rows);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = lane(slots[first + k], 0);
  return values;
}

DataRows data_of(const Layout& layout, const Tables& tables, const Constants& constants) {
  DataRows data;
  if (layout.data_columns == 0) return data;
  const BoundTables::Table& table = constants.tables->loops[data_loop - 1];
  const auto width = static_cast<std::size_t>(tables.loops[data_loop - 1].width);
  data.rows = static_cast<std::size_t>(table.rows);
  data.width = static_cast<std::size_t>(layout.data_columns);
  data.cells.reserve(data.rows * data.width);
  for (std::size_t k = 0; k < data.rows * data.width; ++k)
    data.cells.push_back(lane(table.cells[k / data.width * width + k % data.width], 0));
  return data;
}

Interval enclose_constant(const Graph& graph, NodeId node) {
  if (graph[node].folded) return graph[node].value;
  // A copy of the nodes below this one, so that the cost does not grow with the rest of the graph.
  std::map<NodeId, NodeId> copies{{node, no_node}};
  for (auto next = copies.rbegin(); next != copies.rend(); ++next) {
    const Node& original = graph[next->first];
    for (const NodeId operand : {original.a, original.b, original.c})
      copies.emplace(operand, no_node);
    if (std::next(next)->first == no_node) break;
  }
  Model constant;
  for (auto& [id, copy] : copies) {
    if (id == no_node) continue;
    Node part = graph[id];
    for (NodeId* operand : {&part.a, &part.b, &part.c}) *operand = copies[*operand];
    constant.root = copy = constant.graph.intern(part);
  }
  return with_upward_rounding([&] {
    const Program program = compile(simplify(constant), {});
    const Tables tables = Interpreted(program).tables();
    const Constants values = bind_constants(program.layout, tables, {});
    const auto output = [&](int k) {
      return values[static_cast<std::size_t>(tables.outputs[k] - program.layout.first_parameter)];
    };
    return output(0).upper() >= regularity::defined ? output(1) : Interval::empty();
  });
}

}  // namespace kiteopt::detail
