#include "coordinator/checkpoint/keys.hpp"

namespace kiteopt::detail::coordinator {

std::uint64_t key_of(std::uint64_t fingerprint, bool maximize, std::span<const Side> sides,
                     std::span<const Interval> parameters) {
  std::uint64_t key = mixed(fingerprint, std::uint64_t{maximize ? 1U : 0U});
  key = mixed(key, std::uint64_t{sides.size()});
  for (const Side& side : sides) key = mixed(mixed(key, side.outer), side.inner);
  for (const Interval parameter : parameters) key = mixed(key, parameter);
  return key;
}

std::uint64_t key_of(std::uint64_t fingerprint, const PreparedModel& prepared,
                     const SearchInput& input) {
  const auto parameters = static_cast<std::size_t>(prepared.layout->parameters);
  std::uint64_t key = key_of(fingerprint, prepared.written.maximize, input.sides,
                             std::span(input.constants).first(parameters));
  if (input.tolerance.equality.nearest > 0)
    key = mixed(key, Interval(input.tolerance.equality.nearest));
  if (!input.tolerance.inequality.is_zero())
    key = mixed(mixed(key, std::uint64_t{0}), input.tolerance.inequality.range);
  for (const Interval cell : data_of(*prepared.layout, prepared.tables, input.constants).cells)
    key = mixed(key, cell);
  return key;
}

std::uint64_t key_of_cells(const Structure& tree, std::uint64_t search) {
  std::uint64_t key = search;
  for (const Piece& bag : tree.pieces) {
    key = mixed(key, static_cast<std::uint64_t>(bag.variables.size()));
    for (const int v : bag.variables) key = mixed(key, static_cast<std::uint64_t>(v));
  }
  return key;
}

}  // namespace kiteopt::detail::coordinator
