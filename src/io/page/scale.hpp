// An axis of a figure, with round values for its ticks.
#pragma once

#include <string>
#include <vector>

namespace kiteopt::detail::io::page {

struct Tick {
  // From 0 to 1 along the axis.
  double share;
  std::string label;
};

class Scale {
 public:
  // The ends differ.
  Scale(double low, double high) : low_(low), high_(high) {}
  // Holds those of the values that are finite, with a margin.
  static Scale around(std::vector<double> values, bool may_be_logarithmic);

  // From 0 to 1 along the axis, and back.
  [[nodiscard]] double share(double value) const { return (spread(value) - low_) / (high_ - low_); }
  [[nodiscard]] double value(double share) const { return unspread(low_ + share * (high_ - low_)); }

  [[nodiscard]] std::vector<Tick> ticks(int most) const;

 private:
  [[nodiscard]] double spread(double value) const;
  [[nodiscard]] double unspread(double at) const;

  bool logarithmic_ = false;
  double low_;
  double high_;
};

}  // namespace kiteopt::detail::io::page
