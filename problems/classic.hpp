// The classic test problems as C++ expressions. Each has a twin of the same name in classic/, which
// says where it comes from.
//
//   const Result result = minimize<problems::s5>(problems::s5.box());
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "families.hpp"
#include "kiteopt/box.hpp"

namespace kiteopt::problems {

template <std::size_t N>
using Sides = std::array<Bounds, N>;

template <std::size_t N>
constexpr Sides<N> cube(Interval lower, Interval upper) {
  Sides<N> sides{};
  sides.fill({lower, upper});
  return sides;
}

// An objective that knows its box and its minimum.
template <Expression F, std::size_t N>
struct Problem : F {
  constexpr Problem(const char* title, const F& objective, const Sides<N>& region, Interval least)
      : F(objective), name(title), sides(region), minimum(least) {}

  [[nodiscard]] Box box() const { return std::vector<Bounds>(sides.begin(), sides.end()); }

  const char* name;
  Sides<N> sides;
  // Encloses the minimum as rounded to 22 digits.
  Interval minimum;
};

inline constexpr Problem boxbetts("BoxBetts", box_exponentials(),
                                  Sides<3>{{{0.9_d, 1.2_d}, {9, 11.2_d}, {0.9_d, 1.2_d}}}, 0);
inline constexpr Problem br("BR",
                            sqr(x[1] - 5.1_d * sqr(x[0]) / (4 * sqr(pi)) + 5 * x[0] / pi - 6) +
                                10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10,
                            Sides<2>{{{-5, 10}, {0, 15}}}, 0.3978873577297383394222_d);
inline constexpr Problem ex1("EX1",
                             0.1_d * (sqr(1 - x[0]) + sin(10 * x[0])) + sqr(11 - x[1]) +
                                 sin(10 * x[1]),
                             Sides<2>{{{0, 2}, {10, 12}}}, -1.076182007071513372282_d);
inline constexpr Problem ex2("EX2", lung_impedance(),
                             Sides<5>{{{0, 1}, {0, 1}, {1.1_d, 1.3_d}, {0, 1}, {0, 1}}},
                             0.2124598386902041757406_d);
inline constexpr Problem ex3("EX3",
                             sum(0, 4, [](int i) { return pow(x[i], 6) * (sin(1 / x[i]) + 2); }),
                             cube<4>(-2, 2), 0);
inline constexpr Problem g5("G5", griewank(5, 400), cube<5>(-500, 600), 0);
inline constexpr Problem g7("G7", griewank(7, 4000), cube<7>(-500, 600), 0);
inline constexpr Problem g10("G10", griewank(10, 4000), cube<10>(-500, 700), 0);
inline constexpr Problem gp("GP", goldstein_price(), cube<2>(-2, 2), 3);
inline constexpr Problem h3("H3", hartman(hartman3_bells), cube<3>(0, 1),
                            -3.86278214782075525542_d);
inline constexpr Problem h6("H6", hartman(hartman6_bells), cube<6>(0, 1),
                            -3.322368011415514800084_d);
inline constexpr Problem kowalik("Kowalik", kowalik_fit(), cube<4>(0, 0.42_d),
                                 0.0003074859878056060813057_d);
inline constexpr Problem l1("L1", pow(x[0], 6) - 15 * pow(x[0], 4) + 27 * sqr(x[0]) + 250,
                            cube<1>(-4, 4), 7);
inline constexpr Problem l3("L3", hansen(), cube<2>(-10, 10), -176.5417931367456320758_d);
inline constexpr Problem l5("L5", hansen() + sqr(x[0] + 1.42513_d) + sqr(x[1] + 0.80032_d),
                            cube<2>(-10, 10), -176.1375780016293922199_d);
inline constexpr Problem l8("L8", levy_8_to_12(3), cube<3>(-10, 10), 0);
inline constexpr Problem l9("L9", levy_8_to_12(4), cube<4>(-10, 10), 0);
inline constexpr Problem l10("L10", levy_8_to_12(5), cube<5>(-10, 10), 0);
inline constexpr Problem l11("L11", levy_8_to_12(8), cube<8>(-10, 10), 0);
inline constexpr Problem l12("L12", levy_8_to_12(10), cube<10>(-10, 10), 0);
inline constexpr Problem l13("L13", levy_13_to_18(2), cube<2>(-10, 10), 0);
inline constexpr Problem l14("L14", levy_13_to_18(3), cube<3>(-10, 10), 0);
inline constexpr Problem l15("L15", levy_13_to_18(4), cube<4>(-10, 10), 0);
inline constexpr Problem l16("L16", levy_13_to_18(5), cube<5>(-5, 5), 0);
inline constexpr Problem l18("L18", levy_13_to_18(7), cube<7>(-5, 5), 0);
inline constexpr Problem mccormick("McCormick",
                                   sin(x[0] + x[1]) + sqr(x[0] - x[1]) - 1.5 * x[0] + 2.5 * x[1] +
                                       1,
                                   Sides<2>{{{-1.5, 4}, {-3, 4}}}, -1.913222954981036392918_d);
inline constexpr Problem mz_levy4("MZ-Levy4", tilted_levy(4), cube<4>(-10, 10),
                                  -21.50235596238631937021_d);
inline constexpr Problem mz_levy5("MZ-Levy5", tilted_levy(5), cube<5>(-5, 5),
                                  -11.50440302137621947699_d);
inline constexpr Problem mz_levy6("MZ-Levy6", tilted_levy(6), cube<6>(-5, 5),
                                  -11.50440302137621947699_d);
inline constexpr Problem mz_levy7("MZ-Levy7", tilted_levy(7), cube<7>(-5, 5),
                                  -11.50440302137621947699_d);
inline constexpr Problem paviani("Paviani", paviani_logarithms(10), cube<10>(2.001_d, 9.999_d),
                                 -45.77846970744626874962_d);
inline constexpr Problem r4("R4", sin(sqr(x[0]) + 2 * sqr(x[1])) * exp(-sqr(x[0]) - sqr(x[1])),
                            cube<2>(-3, 3), -0.1068913414081429294665_d);
inline constexpr Problem r5("R5", ratz(3), cube<3>(-10, 10), 0);
inline constexpr Problem r6("R6", ratz(5), cube<5>(-10, 10), 0);
inline constexpr Problem r7("R7", ratz(7), cube<7>(-10, 10), 0);
inline constexpr Problem r8("R8", ratz(9), cube<9>(-10, 10), 0);
inline constexpr Problem rb("RB", rosenbrock(2), cube<2>(-1.2_d, 1.2_d), 0);
inline constexpr Problem rb5("RB5", rosenbrock(5), cube<5>(-1.2_d, 1.2_d), 0);
inline constexpr Problem rb_1e6("RB-1e6", rosenbrock(2), cube<2>(-1e6, 1e6), 0);
inline constexpr Problem rb_10("RB-10", rosenbrock(2), cube<2>(-10, 10), 0);
inline constexpr Problem s5("S5", shekel(5), cube<4>(0, 10), -10.15319967905822745736_d);
inline constexpr Problem s7("S7", shekel(7), cube<4>(0, 10), -10.40294056681866126181_d);
inline constexpr Problem s10("S10", shekel(10), cube<4>(0, 10), -10.53640981669204311397_d);
inline constexpr Problem sch12("Sch12", schwefel_1_2(50), cube<50>(-5, 10), 0);
inline constexpr Problem sch21("Sch21",
                               sqr(1.5 - x[0] + x[0] * x[1]) + sqr(2.25 - x[0] + x[0] * sqr(x[1])) +
                                   sqr(2.625 - x[0] + x[0] * pow(x[1], 3)),
                               Sides<2>{{{-1.5, 7.5}, {-4, 5}}}, 0);
inline constexpr Problem sch25("Sch25", sqr(x[0] + 2 * x[1] - 7) + sqr(2 * x[0] + x[1] - 5),
                               cube<2>(-5, 5), 0);
inline constexpr Problem sch27("Sch27", box_exponentials(), Sides<3>{{{0, 5}, {8, 11}, {0.5, 3}}},
                               0);
inline constexpr Problem sch31("Sch31", schwefel_3(0), cube<3>(-10, 10), 0);
inline constexpr Problem sch32("Sch32", schwefel_3(1), cube<3>(-1.89_d, 1.89_d), 0);
inline constexpr Problem sch37_5("Sch37-5", schwefel_3_7(5), cube<5>(-1.89_d, 1.89_d), 0);
inline constexpr Problem sch37_10("Sch37-10", schwefel_3_7(10), cube<10>(-1.89_d, 1.89_d), 0);
inline constexpr Problem sch37_30("Sch37-30", schwefel_3_7(30), cube<30>(-1.89_d, 1.89_d), 0);
inline constexpr Problem sch214("Sch214",
                                sqr(x[0] + 10 * x[1]) + 5 * sqr(x[2] - x[3]) +
                                    pow(x[1] - 2 * x[2], 4) + 10 * pow(x[0] - x[3], 4),
                                cube<4>(-4, 5), 0);
inline constexpr Problem sch218("Sch218", 0.26_d * (sqr(x[0]) + sqr(x[1])) - 0.48_d * x[0] * x[1],
                                cube<2>(-30, 30), 0);
inline constexpr Problem shcb("SHCB",
                              4 * sqr(x[0]) - 2.1_d * pow(x[0], 4) + pow(x[0], 6) / 3 +
                                  x[0] * x[1] - 4 * sqr(x[1]) + 4 * pow(x[1], 4),
                              cube<2>(-2, 2), -1.031628453489877350416_d);
inline constexpr Problem shubert("Shubert", shubert_waves(2), cube<2>(-10, 10),
                                 -24.06249888433427789614_d);
inline constexpr Problem thcb("THCB",
                              12 * sqr(x[0]) - 6.3_d * pow(x[0], 4) + pow(x[0], 6) +
                                  6 * x[1] * (x[1] - x[0]),
                              cube<2>(-3, 3), 0);

template <class Visitor>
void for_each_classic(Visitor visit) {
  const auto each = [&](const auto&... problem) { (visit(problem), ...); };
  each(boxbetts, br, ex1, ex2, ex3, g5, g7, g10, gp, h3, h6, kowalik, l1, l3, l5, l8, l9, l10, l11,
       l12, l13, l14, l15, l16, l18, mccormick, mz_levy4, mz_levy5, mz_levy6, mz_levy7, paviani, r4,
       r5, r6, r7, r8, rb, rb5, rb_1e6, rb_10, s5, s7, s10, sch12, sch21, sch25, sch27, sch31,
       sch32, sch37_5, sch37_10, sch37_30, sch214, sch218, shcb, shubert, thcb);
}

}  // namespace kiteopt::problems
