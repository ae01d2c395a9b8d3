// The structure of an expression template, found by the compiler, with a kernel for each of the
// commonest shapes of its terms.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "kiteopt/expression/code.hpp"
#include "kiteopt/solver/structure_info.hpp"

namespace kiteopt::detail {

inline constexpr int most_packed_nodes = 1 << 16;
inline constexpr int most_compiled_shapes = 3;

// The objective, and then the shapes to compile. Like a FrozenProgram, it never reaches the binary.
struct FrozenStructure {
  struct Entry {
    int first, size, variables, parameters, shape;
  };
  Kind kind;
  int variables, parameters;
  int count;
  Entry entries[1 + most_compiled_shapes];
  PackedNode nodes[most_packed_nodes];

  constexpr bool add(const Model& model, int shape) {
    const int first = count == 0 ? 0 : entries[count - 1].first + entries[count - 1].size;
    if (count > most_compiled_shapes || first + model.root >= most_packed_nodes) return false;
    pack(model, nodes + first);
    entries[count++] = {first, model.root + 1, model.variables, model.parameters, shape};
    return true;
  }
};

constexpr FrozenStructure freeze_structure(const Model& written, bool wanted) {
  Model model = simplify(written);
  FrozenStructure frozen{};
  frozen.variables = model.variables;
  frozen.parameters = model.parameters;
  if (!wanted || model.rolled || has_loops(model) || !frozen.add(model, 0)) return frozen;
  // The library starts from the packed nodes too, and so numbers the shapes alike.
  model = unpack({frozen.nodes, model.root + 1, model.variables, model.parameters});
  Analysis analysis(model);
  frozen.kind = analysis.kind();
  if (frozen.kind != Kind::tree) return frozen;
  const Structure tree = analysis.structure();
  Array<int> uses(tree.shapes.size(), 0);
  for (const Piece& piece : tree.pieces) ++uses[piece.shape];
  for (int shape = 0; shape < uses.size(); ++shape) {
    if (uses[shape] > 1 && 5 * uses[shape] > tree.pieces.size())
      frozen.add(tree.shapes[shape], shape);
  }
  return frozen;
}

inline constexpr int most_written_nodes = 1 << 18;

struct FrozenModel {
  int size, variables, parameters, data_columns;
  PackedNode nodes[most_written_nodes];
};

constexpr FrozenModel freeze_model(const Model& model) {
  FrozenModel frozen{model.root + 1, model.variables, model.parameters, model.data_columns, {}};
  if (frozen.size > most_written_nodes)
    throw std::invalid_argument("kiteopt: this objective is too large to compile; use a Formula");
  pack(model, frozen.nodes);
  return frozen;
}

// The model as it was written, as data in the binary.
template <const auto& f, bool maximize>
class WrittenModel {
  static constexpr FrozenModel frozen = freeze_model(to_model(f));
  static constexpr auto nodes =
      tabulate<frozen.size>([](std::size_t k) { return frozen.nodes[k]; });

 public:
  static constexpr PackedModel packed{nodes.data(),      frozen.size, frozen.variables,
                                      frozen.parameters, maximize,    frozen.data_columns};
};

template <const auto& f, bool maximize>
  requires requires { f.written; }
class WrittenModel<f, maximize> {
 public:
  static constexpr PackedModel packed{f.written.nodes, f.written.size, f.written.variables,
                                      f.written.parameters, maximize};
};

template <const auto& f, bool wanted, bool maximize>
struct ExpressionStructure {
  static constexpr FrozenStructure frozen = freeze_structure(to_model(f, maximize), wanted);
};

template <class Source, int k>
struct ShapeSource {
  static constexpr FrozenStructure::Entry entry = Source::frozen.entries[k];
  static constexpr FrozenProgram program = freeze(compile(
      unpack({Source::frozen.nodes + entry.first, entry.size, entry.variables, entry.parameters}),
      {}));
};

template <class Source, class V>
class CompiledStructure {
  static constexpr int count = Source::frozen.count;
  static constexpr FrozenStructure::Entry whole = Source::frozen.entries[0];
  static constexpr auto nodes =
      tabulate<whole.size>([](std::size_t k) { return Source::frozen.nodes[k]; });

  // Only the parameters of the batch hold here. The library's program for this shape may have its
  // other constants in another order, as C++ leaves open which operand of a rule is made first.
  template <int k>
  static void kernel(const TermBatch& batch) {
    const Compiled<ShapeSource<Source, k>> code;
    const std::vector<Interval> constants = bind_constants(
        code.layout(), code.tables(), batch.constants.first(code.layout().parameters));
    TermBatch own = batch;
    own.constants = constants;
    evaluate_terms<V>(code, own);
  }

  static constexpr auto kernels = []<int... k>(std::integer_sequence<int, k...>) {
    std::array<TermKernel, Source::frozen.entries[count - 1].shape + 1> table{};
    ((table[Source::frozen.entries[k + 1].shape] = kernel<k + 1>), ...);
    return table;
  }(std::make_integer_sequence<int, count - 1>());

 public:
  static constexpr StructureInfo structure{
      Source::frozen.kind,
      {nodes.data(), whole.size, whole.variables, whole.parameters},
      kernels,
      solve_with_structure,
      prepare_generic};
};

}  // namespace kiteopt::detail
