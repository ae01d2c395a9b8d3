// A tape unrolled by templates, in short functions: the optimizer's time grows faster than their
// length.
#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/kernel/execute.hpp"
#include "kiteopt/kernel/rows.hpp"

namespace kiteopt::detail {

inline constexpr int most_compiled_instructions = 1 << 15;
inline constexpr int most_compiled_entries = 1 << 17;

// A program without allocations, so that it can outlive its constant evaluation. It never reaches
// the binary, and compilers do not store the zeros of plain arrays.
struct FrozenProgram {
  bool fits;
  Layout layout;
  int output_count, row_count, prologue_length, pass_count, entry_count;
  Instruction code[most_compiled_instructions];
  Pass passes[most_compiled_instructions];
  Loop loops[256];
  int residual_loops[most_compiled_instructions];
  double entries[3 * most_compiled_entries];
  double bounds[2 * most_compiled_instructions];
  int outputs[most_compiled_instructions];
  int row_end[most_compiled_instructions];
};

constexpr FrozenProgram freeze(const Program& program) {
  FrozenProgram frozen{};
  frozen.fits = program.code.size() <= most_compiled_instructions &&
                program.constants.size() <= most_compiled_instructions &&
                program.outputs.size() <= most_compiled_instructions &&
                program.entries.size() <= most_compiled_entries;
  if (!frozen.fits) return frozen;
  frozen.layout = program.layout;
  int k = 0;
  for (const Instruction& step : program.code) frozen.code[k++] = step;
  k = 0;
  for (const Interval& constant : program.constants) {
    frozen.bounds[k++] = constant.lower();
    frozen.bounds[k++] = constant.upper();
  }
  for (const Pass& pass : program.passes) frozen.passes[frozen.pass_count++] = pass;
  if (const int passes = program.layout[Tape::prologue].passes; passes > 0)
    frozen.prologue_length = program.passes[passes - 1].end;
  k = 0;
  for (const Loop& loop : program.loops) frozen.loops[k++] = loop;
  k = 0;
  for (const int loop : program.residual_loops) frozen.residual_loops[k++] = loop;
  k = 0;
  for (const TableEntry& entry : program.entries) {
    frozen.entries[k++] = entry.lower;
    frozen.entries[k++] = entry.upper;
    frozen.entries[k++] = entry.parameter;
  }
  frozen.entry_count = program.entries.size();
  for (const int slot : program.outputs) frozen.outputs[frozen.output_count++] = slot;
  for (const int end : program.row_end) frozen.row_end[frozen.row_count++] = end;
  return frozen;
}

template <std::size_t Size, class Make>
constexpr auto tabulate(Make make) {
  std::array<decltype(make(0)), Size> table{};
  for (std::size_t k = 0; k < Size; ++k) table[k] = make(k);
  return table;
}

// The code of a specialized solver. Source::program is its FrozenProgram. Source::entries, if
// there is one, has the entries of tables that the program lacks.
template <class Source>
class Compiled {
  static constexpr const FrozenProgram& program = Source::program;
  static_assert(program.fits,
                "kiteopt: this objective and its derivatives exceed 32,768 operations, which is "
                "too many to compile. Solve it as a Formula, or with `kiteopt solve`.");

 public:
  static constexpr Layout fixed_layout = program.layout;

  static constexpr const Layout& layout() { return fixed_layout; }

  static constexpr Tables tables() {
    const TableEntry* all_entries = entries.data();
    if constexpr (requires { Source::entries; })
      all_entries = entries.empty() ? Source::entries : all_entries;
    return {prologue.data(),       passes.data(),    loops.data(),   all_entries,
            residual_loops.data(), constants.data(), outputs.data(), row_end.data()};
  }

  template <Tape tape, class T>
  KITEOPT_INLINE static void run(T* slots, const Rows<T>* rows) {
    run_passes<fixed_layout[tape].first_pass>(
        slots, rows, std::make_integer_sequence<int, fixed_layout[tape].passes>());
  }

 private:
  template <int First, class T, int... K>
  KITEOPT_INLINE static void run_passes([[maybe_unused]] T* slots,
                                        [[maybe_unused]] const Rows<T>* rows,
                                        std::integer_sequence<int, K...> /*passes*/) {
    (run_pass<program.passes[First + K]>(slots, rows), ...);
  }

  template <Pass pass, class T>
  KITEOPT_INLINE static void run_pass(T* slots, [[maybe_unused]] const Rows<T>* rows) {
    if constexpr (pass.loop == 0) {
      run_chunks<pass, false, T>(slots, nullptr, nullptr, chunks_of<pass>);
    } else {
      const Rows<T>& own = rows[pass.loop - 1];
      run_loop<pass>(slots, own.frames, own.cells, own.count, own.kept);
    }
  }

  template <Pass pass>
  static constexpr auto chunks_of =
      std::make_integer_sequence<int, (pass.end - pass.begin + chunk_length - 1) / chunk_length>();

  // A short body is one with its loop, so that what the rows share can stay in registers.
  template <Pass pass, class T>
  [[gnu::noinline]] static void run_loop(T* __restrict slots, T* __restrict frame,
                                         const TableCell* __restrict cells, int count, int kept) {
    for (; count > 0; --count, cells += program.loops[pass.loop - 1].width, frame += kept)
      run_chunks<pass, pass.end - pass.begin <= 2 * chunk_length>(slots, frame, cells,
                                                                  chunks_of<pass>);
  }

  template <Pass pass, bool in_line, class T, int... K>
  KITEOPT_INLINE static void run_chunks([[maybe_unused]] T* slots, [[maybe_unused]] T* frame,
                                        [[maybe_unused]] const TableCell* cells,
                                        std::integer_sequence<int, K...> /*chunks*/) {
    (run_chunk<pass.begin + K * chunk_length, pass.end, in_line>(slots, frame, cells), ...);
  }

  template <int Begin, int End, bool in_line, class T>
  KITEOPT_INLINE static void run_chunk(T* slots, T* frame, const TableCell* cells) {
    constexpr auto steps =
        std::make_integer_sequence<int,
                                   (End - Begin < chunk_length ? End - Begin : chunk_length)>();
    if constexpr (in_line) {
      run_steps<Begin>(slots, frame, cells, steps);
    } else {
      call_steps<Begin>(slots, frame, cells, steps);
    }
  }

  template <int Begin, class T, class Steps>
  [[gnu::noinline]] static void call_steps(T* __restrict slots, T* __restrict frame,
                                           const TableCell* __restrict cells, Steps steps) {
    run_steps<Begin>(slots, frame, cells, steps);
  }

  template <int Begin, class T, int... K>
  KITEOPT_INLINE static void run_steps(T* slots, T* frame, const TableCell* cells,
                                       std::integer_sequence<int, K...> /*steps*/) {
    T scratch[scratch_slots];
    (step<program.code[Begin + K]>(scratch, slots, frame, cells), ...);
  }

#define KITEOPT_SLOT(k) \
  ((k) < scratch_slots ? scratch : (k) < first_kept ? slots : frame)[(k) % first_kept]
  template <Instruction s, class T>
  KITEOPT_INLINE static void step(T* scratch, T* slots, T* frame,
                                  [[maybe_unused]] const TableCell* cells) {
    if constexpr (s.op == Op::cell) {
      KITEOPT_SLOT(s.result) = as_slot<T>(cells[s.exponent]);
    } else {
      execute<s.op, s.role>(KITEOPT_SLOT(s.result), KITEOPT_SLOT(s.a), KITEOPT_SLOT(s.b),
                            KITEOPT_SLOT(s.c), s.exponent);
    }
  }
#undef KITEOPT_SLOT

  static constexpr auto prologue =
      tabulate<program.prologue_length>([](std::size_t k) { return program.code[k]; });
  static constexpr auto passes =
      tabulate<program.pass_count>([](std::size_t k) { return program.passes[k]; });
  static constexpr auto loops =
      tabulate<program.layout.loops>([](std::size_t k) { return program.loops[k]; });
  static constexpr auto entries = tabulate<program.entry_count>([](std::size_t k) {
    return TableEntry{program.entries[3 * k], program.entries[3 * k + 1],
                      static_cast<int>(program.entries[3 * k + 2])};
  });
  static constexpr auto residual_loops =
      tabulate<program.layout.residuals>([](std::size_t k) { return program.residual_loops[k]; });
  static constexpr auto constants = tabulate<program.layout.constants>(
      [](std::size_t k) { return Interval(program.bounds[2 * k], program.bounds[2 * k + 1]); });
  static constexpr auto outputs =
      tabulate<program.output_count>([](std::size_t k) { return program.outputs[k]; });
  static constexpr auto row_end =
      tabulate<program.row_count>([](std::size_t k) { return program.row_end[k]; });
};

}  // namespace kiteopt::detail
