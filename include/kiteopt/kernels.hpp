// The compiled value, gradient and Hessian of an objective, without a search.
//
//   Kernels<f> kernels;
//   const Eigen::Vector2d slope = kernels.gradient(Eigen::Vector2d(1, 2));
//   std::cout << kernels.hessian(Box{{0, 1}, {1, 2}});
#pragma once

#include <concepts>
#include <stdexcept>

#include "kiteopt/expression/derivative.hpp"
#include "kiteopt/kernel/arguments.hpp"
#include "kiteopt/kernel/eigen_core.hpp"
#include "kiteopt/kiteopt.hpp"
#include "kiteopt/print.hpp"

namespace kiteopt {

// ∂f/∂x[variable], where f is defined and each operation has a finite derivative. At a kink of abs,
// min or max it is the mean of the two sides, and at a jump that of the branch that is taken.
template <Expression F>
constexpr detail::Derivative<F> derivative(const F& f, std::integral auto variable) {
  return {{}, f, static_cast<int>(variable)};
}

// An interval around the value of an expression without variables, parameters and rows. It is empty
// if the expression is proved to be undefined.
inline Interval enclose(const Formula& constant) {
  return detail::enclose_constant(detail::to_model(constant));
}

// One thread at a time may use it. An invalid argument throws std::invalid_argument.
template <const auto& f>
class Kernels {
  static_assert(detail::can_specialize<f>());
  using Code = detail::CodeOf<f, detail::Wanted{.hessian = true}>;
  using Tape = detail::Tape;
  using Points = detail::Machine<Code, double>;
  static constexpr const detail::Layout& layout = Code::fixed_layout;
  static_assert(layout.constraints == 0,
                "kiteopt: Kernels takes one function. Make one for the objective, and one for the "
                "function of each constraint.");

 public:
  static constexpr int variables = layout.variables;
  template <class T>
  using Vector = Eigen::Matrix<T, variables, 1>;
  // Eigen keeps a matrix of fixed size on the stack, which has no room for a large one.
  template <class T>
  using Matrix = std::conditional_t<(variables <= 32), Eigen::Matrix<T, variables, variables>,
                                    Eigen::MatrixX<T>>;
  using Point = Eigen::Ref<const Eigen::VectorXd>;

  explicit Kernels(const Parameters& parameters = {}, const detail::DataRows& data = {})
      : constants_(detail::checked_constants(layout, Code().tables(), parameters, data)),
        points_(detail::with_upward_rounding([&] { return Points(Code(), constants_); })),
        boxes_(Code(), constants_) {}

  // In floating point, with no guarantee. The value is NaN where f is undefined.
  double value(const Point& point) {
    return at<Tape::value>(point, [](const auto& outputs) { return outputs.value(); });
  }
  Vector<double> gradient(const Point& point) {
    return at<Tape::gradient>(point, [](const auto& outputs) {
      return gather<double>([&](int i) { return outputs.gradient(i); });
    });
  }
  Matrix<double> hessian(const Point& point) {
    return at<Tape::hessian>(point, [](const auto& outputs) {
      return unfold<double>([&](int entry) { return outputs.hessian(entry); });
    });
  }

  // It holds each value that f has on the box, and is empty if f is proved to be defined nowhere.
  Interval value(const std::same_as<Box> auto& box) {
    return on<Tape::value>(box, [](const auto& outputs) {
      if (outputs.level() == detail::regularity::nowhere) return Interval::empty();
      return detail::lane(outputs.value(), 0);
    });
  }
  // f(y) − f(x) lies in gradient · (y − x) for all x and y in the box. So the entries are the whole
  // line unless f is proved continuous there.
  Vector<Interval> gradient(const std::same_as<Box> auto& box) {
    return on<Tape::gradient>(box, [](const auto& outputs) {
      if (outputs.level() < detail::regularity::continuous) return whole_line<Vector<Interval>>(1);
      return gather<Interval>([&](int i) { return detail::lane(outputs.gradient(i), 0); });
    });
  }
  // The entries are the whole line unless f is proved smooth on the box.
  Matrix<Interval> hessian(const std::same_as<Box> auto& box) {
    return on<Tape::hessian>(box, [](const auto& outputs) {
      if (outputs.level() < detail::regularity::smooth)
        return whole_line<Matrix<Interval>>(variables);
      return unfold<Interval>([&](int entry) { return detail::lane(outputs.hessian(entry), 0); });
    });
  }

 private:
  template <Tape tape, class Read>
  auto at(const Point& point, Read read) {
    check<tape>(static_cast<std::size_t>(point.size()));
    return detail::with_upward_rounding(
        [&] { return read(points_.template run<tape>(point.data())); });
  }

  template <Tape tape, class Read>
  auto on(const Box& box, Read read) {
    check<tape>(box.size());
    for (int i = 0; i < variables; ++i) {
      const Interval side = detail::checked_side(box, static_cast<std::size_t>(i));
      boxes_.inputs()[i] = detail::broadcast<double>(side);
    }
    return detail::with_upward_rounding([&] { return read(boxes_.template run<tape>()); });
  }

  template <Tape tape>
  static void check(std::size_t size) {
    static_assert(tape != Tape::hessian || !layout.omitted.hessian,
                  "kiteopt: this Hessian is too large to compile");
    if (size != variables)
      throw std::invalid_argument("kiteopt: the function has " + std::to_string(variables) +
                                  " variables, and not " + std::to_string(size));
  }

  template <class T, class Entry>
  static Vector<T> gather(Entry entry) {
    Vector<T> vector;
    for (int i = 0; i < variables; ++i) vector[i] = entry(i);
    return vector;
  }

  // From the skyline, whose rows end with the diagonal.
  template <class T, class Entry>
  static Matrix<T> unfold(Entry entry) {
    Matrix<T> matrix = Matrix<T>::Constant(variables, variables, T(0));
    const int* const row_end = Code().tables().row_end;
    for (int i = 0, k = 0; i < variables; ++i) {
      for (; k < row_end[i]; ++k) {
        const int j = i + k + 1 - row_end[i];
        matrix(i, j) = matrix(j, i) = entry(k);
      }
    }
    return matrix;
  }

  template <class Entries>
  static Entries whole_line(int columns) {
    return Entries::Constant(variables, columns, Interval::entire());
  }

  detail::Constants constants_;
  Points points_;
  detail::Machine<Code, detail::Intervals<double>> boxes_;
};

}  // namespace kiteopt
