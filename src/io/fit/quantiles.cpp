#include "io/fit/quantiles.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <stdexcept>

#include "core/numbers.hpp"

namespace kiteopt::detail::io {

double critical_value(double level, std::optional<std::size_t> freedom) {
  if (!(level > 0 && level < 1)) {
    throw std::invalid_argument("kiteopt: the level of confidence is " + print_double(level) +
                                ", but must be above 0 and below 1, such as 0.95");
  }
  const double tail = (1 - level) / 2;
  if (!freedom) return -quantile(boost::math::normal(), tail);
  return -quantile(boost::math::students_t(static_cast<double>(*freedom)), tail);
}

}  // namespace kiteopt::detail::io
