#include "io/page/scale.hpp"

#include <algorithm>
#include <cmath>

#include "core/numbers.hpp"

namespace kiteopt::detail::io::page {

Scale Scale::around(std::vector<double> values, bool may_be_logarithmic) {
  Scale scale(-1, 1);
  std::erase_if(values, [](double value) { return !(std::abs(value) < 1e300); });
  if (values.empty()) return scale;
  const auto [least, greatest] = std::ranges::minmax(values);
  const auto median = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, median);
  // A series of dilutions would else be drawn in one heap.
  scale.logarithmic_ =
      may_be_logarithmic && least > 0 && greatest > 1000 * least && greatest > 10 * *median;
  const double low = scale.spread(least);
  const double high = scale.spread(greatest);
  const double size = std::max({-low, high, 1e-280});
  const double margin = std::max(0.04 * (high - low), (low < high ? 1e-14 : 0.1) * size);
  scale.low_ = low - margin;
  scale.high_ = high + margin;
  return scale;
}

std::vector<Tick> Scale::ticks(int most) const {
  const double least_step = std::max((high_ - low_) / most, logarithmic_ ? 1.0 : 1e-300);
  const double decade = std::pow(10, std::floor(std::log10(least_step)));
  double step = 10 * decade;
  for (const double digit : {5.0, 2.0, 1.0}) {
    if (digit * decade >= least_step) step = digit * decade;
  }
  const auto digits = static_cast<int>(std::log10(std::max({-low_, high_, step}) / decade)) + 1;
  std::vector<Tick> ticks;
  for (int k = 0; k <= most; ++k) {
    const double at = (std::ceil(low_ / step) + k) * step;
    if (at <= high_)
      ticks.push_back(
          {(at - low_) / (high_ - low_), print_roughly(unspread(at), std::clamp(digits, 5, 17))});
  }
  return ticks;
}

double Scale::spread(double value) const { return logarithmic_ ? std::log10(value) : value; }
double Scale::unspread(double at) const { return logarithmic_ ? std::pow(10, at) : at; }

}  // namespace kiteopt::detail::io::page
