#include "io/cli/captured.hpp"

#include <array>
#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace kiteopt::detail {
namespace {

// The problem as plain data.
struct CapturedFields {
  std::vector<PackedNode> nodes;
  PackedModel sizes;
  std::vector<WrittenSide> sides;
  Options options;

  // In the order of the file.
  template <class Visit>
  void visit(Visit each) {
    const auto list = [&](auto& entries) {
      std::size_t size = entries.size();
      each(&size, 1);
      entries.resize(size);
      each(entries.data(), size);
    };
    const auto values = [&](auto&... fields) { (each(&fields, 1), ...); };
    list(nodes);
    list(sides);
    list(options.parameters);
    list(options.data.cells);
    list(options.start);
    values(sizes.variables, sizes.parameters, sizes.data_columns, sizes.maximize, options.data.rows,
           options.data.width, options.abs_tol, options.rel_tol, options.x_tol,
           options.equality_tol, options.feasibility_tol);
  }
};

}  // namespace

void bench::save_and_exit(const PackedModel& model, const Box& box, const Options& options) {
  CapturedFields fields{{}, model, {}, options};
  for (NodeId id = 0; id < model.size; ++id) fields.nodes.push_back(model.node(id));
  const std::span<const ExactSide> known = BoxAccess::exact_sides(box);
  for (std::size_t i = 0; i < box.size(); ++i) {
    const ExactSide exact = known.empty() ? ExactSide() : known[i];
    fields.sides.push_back({{box[i].lower, exact.lower}, {box[i].upper, exact.upper}});
  }
  const char* const path = std::getenv(capture_variable);
  std::ofstream file(path == nullptr ? "" : path, std::ios::binary);
  fields.visit([&]<class T>(const T* first, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    file.write(reinterpret_cast<const char*>(first),
               static_cast<std::streamsize>(count * sizeof(T)));
  });
  file.close();
  std::_Exit(file.good() ? 0 : 1);
}

io::Captured io::read_captured(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  CapturedFields fields;
  fields.visit([&]<class T>(T* first, std::size_t count) {
    if (!file.read(reinterpret_cast<char*>(first), static_cast<std::streamsize>(count * sizeof(T))))
      throw std::runtime_error("kiteopt: the program could not hand over its problem");
  });
  fields.sizes.nodes = fields.nodes.data();
  fields.sizes.size = static_cast<int>(fields.nodes.size());
  return {unpack(fields.sizes), BoxAccess::of(fields.sides), std::move(fields.options)};
}

}  // namespace kiteopt::detail
