// What the compiler makes of an expression template: its structure, and the programs to compile.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "kiteopt/expression/code.hpp"
#include "kiteopt/graph/structure.hpp"
#include "kiteopt/solver/specialized.hpp"

namespace kiteopt::detail {

inline constexpr int most_packed_nodes = 1 << 16;

// The objective, and then the shapes to compile. Like a FrozenProgram, it never reaches the binary.
struct FrozenStructure {
  struct Entry {
    int first, size, variables, parameters, shape;
  };
  Kind kind;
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
  FrozenStructure frozen{};
  if (!wanted || has_loops(written)) return frozen;
  Model model = simplify(written);
  if (!frozen.add(model, 0)) return frozen;
  // The library starts from the packed nodes too, and so numbers the shapes alike.
  model = unpack({frozen.nodes, model.root + 1, model.variables, model.parameters});
  Analysis analysis(model);
  frozen.kind = analysis.kind();
  if (frozen.kind != Kind::tree && frozen.kind != Kind::separable) return frozen;
  const Structure found = analysis.structure();
  for (const int shape : shapes_to_compile(found, frozen.kind))
    frozen.add(found.shapes[shape], shape);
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

template <const auto& f, Method method, bool maximize>
class SpecializationOf {
  static constexpr FrozenStructure frozen =
      freeze_structure(to_model(f, maximize), method.structure);

  template <int k>
  struct Shape {
    static constexpr FrozenStructure::Entry entry = frozen.entries[1 + k];
    static constexpr FrozenProgram program = freeze(
        compile(unpack({frozen.nodes + entry.first, entry.size, entry.variables, entry.parameters}),
                frozen.kind == Kind::tree ? Wanted{} : tapes_for(method)));

    static constexpr CompiledShape compiled() {
      if constexpr (frozen.kind == Kind::tree) {
        return {.shape = entry.shape, .terms = compiled_terms<Shape>};
      } else {
        return {.shape = entry.shape, .part = compiled_part<Shape, method>};
      }
    }
  };

  static constexpr bool structured = frozen.kind != Kind::none;
  static constexpr FrozenStructure::Entry whole = frozen.entries[0];
  static constexpr auto nodes =
      tabulate<structured ? whole.size : 0>([](std::size_t k) { return frozen.nodes[k]; });
  static constexpr auto shapes = []<int... k>(std::integer_sequence<int, k...>) {
    return std::array<CompiledShape, sizeof...(k)>{Shape<k>::compiled()...};
  }(std::make_integer_sequence<int, structured ? frozen.count - 1 : 0>());

 public:
  static constexpr PackedModel written = WrittenModel<f, maximize>::packed;
  static constexpr StructureInfo structure =
      structured ? StructureInfo{frozen.kind,
                                 {nodes.data(), whole.size, whole.variables, whole.parameters},
                                 shapes,
                                 solve_with_structure,
                                 prepare_generic}
                 : StructureInfo();
  using Whole = ExpressionSource<f, tapes_for(method), maximize>;
};

}  // namespace kiteopt::detail
