// The list of steps as data, for the code that only has to name them.

#include <algorithm>

#include "kiteopt/solver/steps.hpp"

namespace kiteopt::detail {
namespace {

// The switches that change how steps work, or that act outside the loop over the boxes.
constexpr auto other_switches = std::to_array<Switch>({
    {"centred_form", &Method::centred_form},
    {"zero_gaps", &Method::zero_gaps},
    {"hansen_greenberg", &Method::hansen_greenberg},
    {"face_bounds", &Method::face_bounds},
    {"linearization", &Method::linearization},
    {"structure", &Method::structure},
    {"reduction", &Method::reduction},
    {"adaptive", &Method::adaptive},
});

struct Switches {
  std::array<Switch, 64> list{};
  std::size_t count = 0;
  bool have_own_bits = true;

  constexpr void add(Switch flag) {
    for (const Switch& known : std::span(list).first(count)) {
      if (known.name == flag.name) return;
      if (known.field == nullptr && flag.field == nullptr && known.bit() == flag.bit())
        have_own_bits = false;
    }
    if (!flag.name.empty()) list.at(count++) = flag;
  }
};

constexpr Switches all_switches = [] {
  Switches found;
  for_each_step([&]<class Step>() { found.add(Step::info.flag); });
  for (const Switch& flag : other_switches) found.add(flag);
  return found;
}();
static_assert(all_switches.have_own_bits, "two switches have one Switch::bit: rename the new one");

}  // namespace

std::span<const char* const> step_names() {
  return std::span(listed_names.list).first(static_cast<std::size_t>(listed_names.count));
}

std::span<const Switch> method_switches() {
  return std::span(all_switches.list).first(all_switches.count);
}

int step_number(std::string_view name) { return listed_names.number_of(name); }

}  // namespace kiteopt::detail
