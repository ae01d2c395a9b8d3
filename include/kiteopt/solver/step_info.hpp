// What a step declares of itself. docs/architecture.md shows how to write one.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/method.hpp"

namespace kiteopt::detail {

enum class Problems : std::uint8_t { all, constrained };

// A switch of --with and --without.
struct Switch {
  // With '_' where the command line has '-'. Empty for a step that cannot be switched off.
  std::string_view name{};
  // The field of Method with this name. A switch without one is a bit of Method::switched_off.
  bool Method::* field = nullptr;

  [[nodiscard]] constexpr bool is_on(const Method& method) const {
    return field != nullptr ? method.*field : name.empty() || (method.switched_off & bit()) == 0;
  }
  constexpr void set(Method& method, bool on) const {
    if (field != nullptr) {
      method.*field = on;
    } else {
      method.switched_off = on ? method.switched_off & ~bit() : method.switched_off | bit();
    }
  }
  // From the name, so that it stays as it is when the list of steps changes.
  [[nodiscard]] constexpr std::uint64_t bit() const {
    unsigned hash = 0;
    for (const char c : name) hash = 31 * hash + static_cast<unsigned char>(c);
    return std::uint64_t{1} << hash % 64;
  }
};

struct StepInfo {
  // In the statistics and the HTML report. Steps with one name are counted together.
  std::string_view name{};
  Switch flag{};
  // It is on only for these problems, and only if the model has this tape. The tapes that a model
  // gets are those of the steps that its method switches on.
  Problems problems = Problems::all;
  Tape tape = Tape::value;
  // It is run only if f has this regularity on some box of the batch. The step itself has to keep
  // to those boxes.
  double regularity = regularity::nowhere;
  // Whether it discards points for being no minimizers, and not only for their value.
  bool uses_optimality = false;
};

// Whether a step is to run on the batch in hand.
enum class Demand : std::uint8_t { no, if_it_pays, yes };

// The names of the steps, and the switches of a Method. Each stands once, in the order of the list.
inline constexpr int most_step_names = 32;
std::span<const char* const> step_names();
std::span<const Switch> method_switches();
// Its place in step_names().
int step_number(std::string_view name);

}  // namespace kiteopt::detail
