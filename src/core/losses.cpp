#include "core/losses.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "core/numbers.hpp"

namespace kiteopt::detail {
namespace {

constexpr std::array loss_names{"linear", "soft_l1", "huber", "cauchy", "arctan", "poisson"};

// 2 (μ − y + y log y − y log μ). A count of 0 has no logarithm, and allows any μ that is not
// negative.
NodeId deviance(Graph& graph, NodeId count, NodeId mean) {
  const NodeId zero = graph.constant(0);
  const NodeId shift = graph.apply(Op::chi, count, graph.constant(1), zero);
  const NodeId logarithm = graph.apply(Op::log, graph.apply(Op::add, mean, shift));
  const NodeId varying =
      graph.apply(Op::subtract, mean, graph.apply(Op::multiply, count, logarithm));
  const NodeId fixed =
      graph.apply(Op::subtract, graph.apply(Op::xlogx, graph.apply(Op::add, count, shift)), count);
  const NodeId domain = graph.apply(Op::multiply, zero, graph.apply(Op::sqrt, mean));
  return graph.apply(Op::multiply, graph.constant(2),
                     graph.apply(Op::add, graph.apply(Op::add, varying, fixed), domain));
}

}  // namespace

Loss loss_named(std::string_view name) {
  const auto* const found = std::ranges::find(loss_names, name);
  if (found == loss_names.end())
    throw std::invalid_argument("linear, soft_l1, huber, cauchy, arctan or poisson");
  return static_cast<Loss>(found - loss_names.begin());
}

const char* loss_name(Loss loss) { return loss_names[static_cast<std::size_t>(loss)]; }

const char* sum_in_words(Loss loss) {
  if (loss == Loss::linear) return "sum of squares";
  return loss == Loss::poisson ? "deviance" : "sum of losses";
}

std::string loss_in_words(Loss loss, double scale) {
  if (loss == Loss::linear) return "";
  const std::string text = std::string(", with the ") + loss_name(loss) + " loss";
  return loss == Loss::poisson ? text : text + " at the scale " + print_roughly(scale, 15);
}

NodeId loss_of_row(Graph& graph, Loss loss, Interval scale, RowNodes row) {
  if (loss == Loss::poisson) return deviance(graph, row.observed, row.predicted);
  const NodeId square = graph.apply(Op::sqr, row.residual);
  if (loss == Loss::linear) return square;
  const NodeId s = graph.constant(scale, unnamed);
  const NodeId s_squared = graph.apply(Op::sqr, s);
  const auto twice_s_times = [&](NodeId id) {
    return graph.apply(Op::multiply, graph.apply(Op::add, s, s), id);
  };
  if (loss == Loss::soft_l1) {
    const NodeId length = graph.apply(Op::sqrt, graph.apply(Op::add, s_squared, square));
    return twice_s_times(graph.apply(Op::subtract, length, s));
  }
  if (loss == Loss::huber) {
    const NodeId size = graph.apply(Op::abs, row.residual);
    return graph.apply(Op::splice, graph.apply(Op::subtract, square, s_squared), square,
                       graph.apply(Op::subtract, twice_s_times(size), s_squared));
  }
  const NodeId ratio = graph.apply(Op::divide, square, s_squared);
  return graph.apply(Op::multiply, s_squared,
                     graph.apply(loss == Loss::cauchy ? Op::log1p : Op::atan, ratio));
}

double weight_of_row(Loss loss, double scale, double residual, double predicted) {
  const double z = std::pow(residual / scale, 2);
  double weight = 1;
  switch (loss) {
    case Loss::linear: break;
    case Loss::soft_l1: weight = std::pow(1 + z, -1.5); break;
    case Loss::huber: weight = z <= 1 ? 1 : 0; break;
    case Loss::cauchy: weight = (1 - z) / std::pow(1 + z, 2); break;
    case Loss::arctan: weight = (1 - 3 * z * z) / std::pow(1 + z * z, 2); break;
    case Loss::poisson: return predicted > 0x1p-1000 ? 1 / predicted : 0;
  }
  return weight > 0x1p-52 ? weight : 0x1p-52;
}

}  // namespace kiteopt::detail
