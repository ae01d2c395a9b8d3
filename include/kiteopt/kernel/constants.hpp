// What a program is run with in one solve.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "kiteopt/interval/recycling.hpp"
#include "kiteopt/kernel/rows.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail {

// Contraction keeps values of every row between two passes. Past these many rows that takes much
// memory, and one row says nothing against the total of the others.
inline constexpr int most_contracted_rows = 2000;

struct BoundTables {
  struct Table {
    int rows = 0;
    // Row after row, each as wide as its Loop says.
    Vector<TableCell> cells;
  };
  // From loop 1 on.
  Vector<Table> loops;
  int most_rows = 0;
  std::int64_t residuals = 0;
  // About how many vector instructions each tape takes in its loops.
  std::array<std::int64_t, tape_count> costs{};
};

// The parameters and constants in the order of their slots.
struct Constants : Vector<Interval> {
  // Null if the program has no loop.
  std::shared_ptr<const BoundTables> tables;

  [[nodiscard]] std::int64_t cost_of(Tape tape, const Layout& layout) const {
    return layout[tape].cost + (tables ? tables->costs[static_cast<std::size_t>(tape)] : 0);
  }
  [[nodiscard]] std::int64_t residuals(const Layout& layout) const {
    return tables ? tables->residuals : layout.residuals;
  }
  [[nodiscard]] bool allows_contraction() const {
    return !tables || tables->most_rows <= most_contracted_rows;
  }
};

// Throws std::invalid_argument unless the data suits a program that reads these many columns.
void check_data(const DataRows& data, int columns);

// Runs the prologue.
Constants bind_constants(const Layout& layout, const Tables& tables,
                         std::span<const Interval> parameters, const DataRows& data = {},
                         Interval equality_tol = 0, Interval inequality_tol = 0);

// The columns of the data that the program reads.
DataRows data_of(const Layout& layout, const Tables& tables, const Constants& constants);

}  // namespace kiteopt::detail
