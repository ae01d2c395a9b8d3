// Which steps a search takes. docs/methods.md describes each.
#pragma once

#include <cstdint>

namespace kiteopt {

// How to choose the variable to branch on (Csendes and Ratz).
enum class Rule : std::uint8_t { a, b, c, d };

// Which gaps of the Gauss-Seidel step split a box (Ratz).
enum class Splitting : std::uint8_t { largest_gap, n_plus_1, three_gaps, all_gaps };

enum class Preconditioner : std::uint8_t { none, inverse_midpoint, optimal };

// With both `support` and `baumann`, which boxes get the tent (Tóth).
enum class Combination : std::uint8_t { by_form, by_centre, by_volume };

// A specialized solver has its Method as a constant, and holds no code for a step that is off.
struct Method {
  Rule rule = Rule::c;
  bool centred_form = true;
  bool monotonicity = true;
  bool concavity = true;

  bool gauss_seidel = true;
  Splitting splitting = Splitting::n_plus_1;
  bool zero_gaps = false;
  bool hansen_greenberg = true;
  Preconditioner preconditioner = Preconditioner::inverse_midpoint;

  bool kite = true;
  bool support = false;
  // Whether support functions also start from the faces, which doubles the size of a stored box.
  bool face_bounds = true;
  bool baumann = false;
  Combination combination = Combination::by_volume;

  // What follows is not in the papers.
  bool contraction = true;
  bool gradient_contraction = true;
  bool local_search = true;
  bool taylor_form = true;
  bool convexity = true;
  bool least_squares = true;
  bool structure = true;
  // Spend on each step only while it pays.
  bool adaptive = true;
  // Needs `least_squares`.
  bool linear_unknowns = true;
  bool relaxation = true;
  bool asymptotics = true;
  bool reduction = true;
  // These act only on problems with constraints.
  bool linearization = true;
  bool lifting = true;
  bool shaving = true;
  // Internal: a bit for each step that is off and has no field above.
  std::uint64_t switched_off = 0;

  friend constexpr bool operator==(const Method&, const Method&) = default;
};

// The methods that --method names. All but the first are as their papers have them.
namespace methods {

inline constexpr Method automatic{};

inline constexpr Method bisection{.concavity = false,
                                  .gauss_seidel = false,
                                  .kite = false,
                                  .contraction = false,
                                  .gradient_contraction = false,
                                  .local_search = false,
                                  .taylor_form = false,
                                  .convexity = false,
                                  .least_squares = false,
                                  .structure = false,
                                  .adaptive = false,
                                  .linear_unknowns = false,
                                  .relaxation = false,
                                  .asymptotics = false,
                                  .reduction = false,
                                  .switched_off = ~std::uint64_t{0}};

inline constexpr Method gauss_seidel = [] {
  Method method = bisection;
  method.concavity = method.gauss_seidel = true;
  return method;
}();

inline constexpr Method kite = [] {
  Method method = bisection;
  method.kite = true;
  return method;
}();

inline constexpr Method support = [] {
  Method method = bisection;
  method.support = true;
  return method;
}();

inline constexpr Method baumann = [] {
  Method method = bisection;
  method.baumann = true;
  return method;
}();

}  // namespace methods

namespace detail {

constexpr bool stores_faces(const Method& method) { return method.support && method.face_bounds; }

}  // namespace detail
}  // namespace kiteopt
