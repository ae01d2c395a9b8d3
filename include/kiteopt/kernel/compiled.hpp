// A tape unrolled by templates, in short functions: the optimizer's time grows faster than their
// length.
#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/kernel/execute_affine.hpp"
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
  int function_words;
  int functions[most_compiled_entries];
};

constexpr int prologue_length(const Program& program) {
  const int passes = program.layout[Tape::prologue].passes;
  return passes == 0 ? 0 : program.passes[passes - 1].end;
}

constexpr FrozenProgram freeze(const Program& program) {
  FrozenProgram frozen{};
  frozen.fits = program.code.size() <= most_compiled_instructions &&
                program.constants.size() <= most_compiled_instructions &&
                program.outputs.size() <= most_compiled_instructions &&
                program.entries.size() <= most_compiled_entries &&
                program.functions.size() <= most_compiled_entries;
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
  frozen.prologue_length = prologue_length(program);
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
  for (const int word : program.functions) frozen.functions[frozen.function_words++] = word;
  return frozen;
}

template <std::size_t Size, class Make>
constexpr auto tabulate(Make make) {
  std::array<decltype(make(0)), Size> table{};
  for (std::size_t k = 0; k < Size; ++k) table[k] = make(k);
  return table;
}

template <int value>
inline constexpr int known = value;

// The code of a specialized solver. Source::program is its FrozenProgram. Source::entries, if
// there is one, has the entries of its tables, however many they are.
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
    if constexpr (requires { Source::entries; }) all_entries = Source::entries;
    return {prologue.data(), passes.data(),         loops.data(),
            all_entries,     residual_loops.data(), constants.data(),
            outputs.data(),  row_end.data(),        functions.data()};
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
    constexpr int length = pass.loop == 0 ? chunk_length : chunk_length_in_loop(is_affine<T>);
    constexpr auto chunks =
        std::make_integer_sequence<int, (pass.end - pass.begin + length - 1) / length>();
    if constexpr (pass.loop == 0) {
      run_chunks<pass>(slots, chunks);
    } else {
      run_loop<pass>(slots, rows[pass.loop - 1], chunks);
    }
  }

  // The steps of the chunk that begins here.
  template <int Begin, int End, int Length>
  using Steps = std::make_integer_sequence<int, (End - Begin < Length ? End - Begin : Length)>;

  template <Pass pass, class T, int... K>
  KITEOPT_INLINE static void run_chunks([[maybe_unused]] T* slots,
                                        std::integer_sequence<int, K...> /*chunks*/) {
    (run_chunk<pass.begin + K * chunk_length>(
         slots, Steps<pass.begin + K * chunk_length, pass.end, chunk_length>()),
     ...);
  }

  // Macros, as a function for each step would take a fifth of the time to compile a solver.
#define KITEOPT_STEP program.code[Begin + K]
#define KITEOPT_FIELD(field) known<KITEOPT_STEP.field>
#define KITEOPT_SLOT(field) \
  (KITEOPT_FIELD(field) < scratch_slots ? scratch : slots)[KITEOPT_FIELD(field)]
  template <int Begin, class T, int... K>
  [[gnu::noinline]] static void run_chunk(T* __restrict slots,
                                          std::integer_sequence<int, K...> /*steps*/) {
    T scratch[scratch_slots];
    if constexpr (is_affine<T>) {
      (execute_compiled<KITEOPT_STEP.op, KITEOPT_STEP.role, KITEOPT_STEP.exponent, false>(
           KITEOPT_SLOT(result), KITEOPT_SLOT(a), KITEOPT_SLOT(b), KITEOPT_SLOT(c)),
       ...);
    } else {
      (execute<KITEOPT_STEP.op, KITEOPT_STEP.role>(KITEOPT_SLOT(result), KITEOPT_SLOT(a),
                                                   KITEOPT_SLOT(b), KITEOPT_SLOT(c),
                                                   KITEOPT_FIELD(exponent)),
       ...);
    }
  }
#undef KITEOPT_SLOT
#undef KITEOPT_FIELD
#undef KITEOPT_STEP

  // Each row has locals of its own. Those of the rows that take turns fit in the nearest cache.
  template <Pass pass, class T, int... K>
  [[gnu::noinline]] static void run_loop(T* slots, Rows<T> rows,
                                         std::integer_sequence<int, K...> /*chunks*/) {
    constexpr int together = 1 + (is_affine<T> ? 48 : 160) / (pass.locals + 4);
    constexpr int length = chunk_length_in_loop(is_affine<T>);
    T locals[together * pass.locals + 1];
    for (int left = rows.count; left > 0; left -= rows.count) {
      rows.count = left < together ? left : together;
      (run_rows<pass, pass.begin + K * length>(slots, locals, rows.frames, rows.cells, rows.count,
                                               rows.kept,
                                               Steps<pass.begin + K * length, pass.end, length>()),
       ...);
      rows.cells += rows.count * rows.width;
      rows.frames += rows.count * rows.kept;
    }
  }

  template <Pass pass, int Begin, class T, int... K>
  [[gnu::noinline]] static void run_rows(T* __restrict slots, T* __restrict locals,
                                         T* __restrict frame, const TableCell* __restrict cells,
                                         int count, int kept,
                                         std::integer_sequence<int, K...> /*steps*/) {
    constexpr int width = program.loops[pass.loop - 1].width;
    for (; count > 0; --count, locals += pass.locals, frame += kept, cells += width) {
      T scratch[scratch_slots];
      (step_in_row<program.code[Begin + K], pass.first_local>(scratch, slots, locals, frame, cells),
       ...);
    }
  }

#define KITEOPT_SLOT(k)                            \
  ((k) < scratch_slots ? scratch[k]                \
   : (k) < first_local ? slots[k]                  \
   : (k) < first_kept  ? locals[(k) - first_local] \
                       : frame[(k) - first_kept])
  template <Instruction s, int first_local, class T>
  KITEOPT_INLINE static void step_in_row(T* scratch, T* slots, T* locals, T* frame,
                                         [[maybe_unused]] const TableCell* cells) {
    if constexpr (s.op == Op::cell) {
      set_constant(KITEOPT_SLOT(s.result), cells[s.exponent]);
    } else if constexpr (is_affine<T>) {
      execute_compiled<s.op, s.role, s.exponent, true>(KITEOPT_SLOT(s.result), KITEOPT_SLOT(s.a),
                                                       KITEOPT_SLOT(s.b), KITEOPT_SLOT(s.c));
    } else if constexpr (s.role == Role::value && has_value_in_line<Definition<s.op>> &&
                         !LaneType<T>) {
      KITEOPT_SLOT(s.result) = Definition<s.op>::value_in_line(KITEOPT_SLOT(s.a));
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
  static constexpr auto functions =
      tabulate<program.function_words>([](std::size_t k) { return program.functions[k]; });
};

}  // namespace kiteopt::detail
