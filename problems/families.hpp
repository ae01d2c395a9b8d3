// The families of the classic test problems. A size `n` is a number of variables.
#pragma once

#include <array>
#include <cstddef>

#include "kiteopt/expression.hpp"

namespace kiteopt::problems {

template <std::size_t N>
using Row = std::array<Constant, N>;

template <std::size_t N>
constexpr auto squared_distance(const Row<N>& centre) {
  return sum(0, N, [=](int j) { return sqr(x[j] - centre[j]); });
}

template <std::size_t N>
constexpr auto squared_distance(const Row<N>& centre, const Row<N>& weights) {
  return sum(0, N, [=](int j) { return weights[j] * sqr(x[j] - centre[j]); });
}

struct Well {
  Row<4> centre;
  Constant width;
};

inline constexpr std::array<Well, 10> shekel_wells{{{{4, 4, 4, 4}, 0.1_d},
                                                    {{1, 1, 1, 1}, 0.2_d},
                                                    {{8, 8, 8, 8}, 0.2_d},
                                                    {{6, 6, 6, 6}, 0.4_d},
                                                    {{3, 7, 3, 7}, 0.4_d},
                                                    {{2, 9, 2, 9}, 0.6_d},
                                                    {{5, 5, 3, 3}, 0.3_d},
                                                    {{8, 1, 8, 1}, 0.7_d},
                                                    {{6, 2, 6, 2}, 0.5_d},
                                                    {{7, 3.6_d, 7, 3.6_d}, 0.5_d}}};

constexpr auto shekel(int wells) {
  return -sum(0, wells, [](int i) {
    return 1 / (squared_distance(shekel_wells[i].centre) + shekel_wells[i].width);
  });
}

template <std::size_t N>
struct Bell {
  Row<N> weights;
  Row<N> centre;
};

inline constexpr Row<4> hartman_heights{1, 1.2_d, 3, 3.2_d};

inline constexpr std::array<Bell<3>, 4> hartman3_bells{
    {{{3, 10, 30}, {0.3689_d, 0.117_d, 0.2673_d}},
     {{0.1_d, 10, 35}, {0.4699_d, 0.4387_d, 0.747_d}},
     {{3, 10, 30}, {0.1091_d, 0.8732_d, 0.5547_d}},
     {{0.1_d, 10, 35}, {0.03815_d, 0.5743_d, 0.8828_d}}}};

inline constexpr std::array<Bell<6>, 4> hartman6_bells{
    {{{10, 3, 17, 3.5_d, 1.7_d, 8}, {0.1312_d, 0.1696_d, 0.5569_d, 0.0124_d, 0.8283_d, 0.5886_d}},
     {{0.05_d, 10, 17, 0.1_d, 8, 14}, {0.2329_d, 0.4135_d, 0.8307_d, 0.3736_d, 0.1004_d, 0.9991_d}},
     {{3, 3.5_d, 1.7_d, 10, 17, 8}, {0.2348_d, 0.1451_d, 0.3522_d, 0.2883_d, 0.3047_d, 0.665_d}},
     {{17, 8, 0.05_d, 10, 0.1_d, 14},
      {0.4047_d, 0.8828_d, 0.8732_d, 0.5743_d, 0.1091_d, 0.0381_d}}}};

template <std::size_t N>
constexpr auto hartman(const std::array<Bell<N>, 4>& bells) {
  return -sum(0, 4, [=](int i) {
    return hartman_heights[i] * exp(-squared_distance(bells[i].centre, bells[i].weights));
  });
}

constexpr auto goldstein_price() {
  const auto u = x[0];
  const auto v = x[1];
  return (1 + sqr(u + v + 1) * (19 - 14 * u + 3 * sqr(u) - 14 * v + 6 * u * v + 3 * sqr(v))) *
         (30 +
          sqr(2 * u - 3 * v) * (18 - 32 * u + 12 * sqr(u) + 48 * v - 36 * u * v + 27 * sqr(v)));
}

constexpr auto rosenbrock(int n) {
  return sum(0, n - 1, [](int i) { return 100 * sqr(x[i + 1] - sqr(x[i])) + sqr(x[i] - 1); });
}

constexpr auto griewank(int n, int divisor) {
  return sum(0, n, [](int i) { return sqr(x[i]); }) / divisor -
         product(0, n, [](int i) { return cos(x[i] / sqrt(Constant(i + 1))); }) + 1;
}

// Levy 8 to 12 without their last term: the last variable may then take any value.
constexpr auto ratz(int n) {
  constexpr auto wave = [](int i) { return sqr(sin(pi * (x[i] + 3) / 4)); };
  return wave(0) +
         sum(0, n - 1, [=](int i) { return sqr((x[i] + 3) / 4 - 1) * (1 + 10 * wave(i + 1)); });
}

constexpr auto levy_8_to_12(int n) { return ratz(n) + sqr((x[n - 1] + 3) / 4 - 1); }

template <Expression Last>
constexpr auto levy_chain(int n, const Last& last) {
  constexpr auto wave = [](int periods, int i) { return sqr(sin(periods * pi * x[i])); };
  return wave(3, 0) + sum(0, n - 1, [=](int i) { return sqr(x[i] - 1) * (1 + wave(3, i + 1)); }) +
         last * (1 + wave(2, n - 1));
}

constexpr auto levy_13_to_18(int n) { return levy_chain(n, sqr(x[n - 1] - 1)); }

// Madsen and Zertchaninov do not square the last factor.
constexpr auto tilted_levy(int n) { return levy_chain(n, x[n - 1] - 1); }

constexpr auto hansen() {
  return sum(1, 6, [](int i) { return i * cos((i - 1) * x[0] + i); }) *
         sum(1, 6, [](int j) { return j * cos((j + 1) * x[1] + j); });
}

constexpr auto shubert_waves(int n) {
  return -sum(0, n,
              [](int i) { return sum(1, 6, [=](int j) { return j * sin((j + 1) * x[i] + j); }); });
}

constexpr auto box_exponentials() {
  return sum(1, 11, [](int i) {
    const Constant rate = -i;
    return sqr(exp(rate * x[0] / 10) - exp(rate * x[1] / 10) - (exp(rate / 10) - exp(rate)) * x[2]);
  });
}

constexpr auto paviani_logarithms(int n) {
  return sum(0, n, [](int i) { return sqr(log(x[i] - 2)) + sqr(log(10 - x[i])); }) -
         pow(product(0, n, [](int i) { return x[i]; }), 0.2_d);
}

inline constexpr Row<6> lung_resistance{5, 3, 2, 1.5_d, 1.2_d, 1.1_d};
inline constexpr Row<6> lung_reactance{-5, -2, -1, -0.5_d, -0.2_d, -0.1_d};

constexpr auto lung_impedance() {
  return sum(0, 6, [](int i) {
    const auto frequency = (i + 1) * pi / 20;
    return sqr(lung_resistance[i] - (x[0] + x[1] / pow(frequency, x[2]))) +
           sqr(lung_reactance[i] - (frequency * x[3] - x[4] / pow(frequency, x[2])));
  });
}

inline constexpr Row<11> kowalik_inputs{0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16};
inline constexpr Row<11> kowalik_rates{0.1957_d, 0.1947_d, 0.1735_d, 0.16_d,   0.0844_d, 0.0627_d,
                                       0.0456_d, 0.0342_d, 0.0323_d, 0.0235_d, 0.0246_d};

constexpr auto kowalik_fit() {
  return sum(0, 11, [](int i) {
    const Constant u = kowalik_inputs[i];
    return sqr(kowalik_rates[i] - x[0] * (1 + u * x[1]) / (1 + u * x[2] + sqr(u) * x[3]));
  });
}

constexpr auto schwefel_1_2(int n) {
  return sum(0, n, [](int i) { return sqr(sum(0, i + 1, [](int j) { return x[j]; })); });
}

// Problem 3.1 starts at the variable 0, and 3.2 at 1.
constexpr auto schwefel_3(int first) {
  return sum(first, 3, [](int i) { return sqr(x[0] - sqr(x[i])) + sqr(x[i] - 1); });
}

constexpr auto schwefel_3_7(int n) {
  return sum(0, n, [](int i) { return pow(x[i], 10); });
}

}  // namespace kiteopt::problems
