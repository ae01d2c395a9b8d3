// What --report draws of a search: its bounds over time, and its boxes in two variables. However
// long the search, a trace stays small.
#pragma once

#include <array>
#include <atomic>
#include <compare>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail {

namespace coordinator {
struct PlotData;
}

// One variable's range, in pixels. A vast range is spread by magnitude.
class Axis {
 public:
  static constexpr int pixels = 1000;

  Axis() = default;
  Axis(int index, const Bounds& bounds);

  [[nodiscard]] int variable() const { return variable_; }
  [[nodiscard]] bool is_linear() const { return linear_; }
  [[nodiscard]] int pixel(double value) const;
  [[nodiscard]] double value(int pixel) const;

 private:
  [[nodiscard]] double spread(double value) const;

  int variable_ = 0;
  bool linear_ = true;
  double first_ = 0;
  double last_ = 1;
};

class SearchTrace {
 public:
  static constexpr std::size_t most_tiles = 5000;

  // Tiles are ordered by area, so that a part of a box comes before the whole.
  struct Tile {
    int area, left, bottom, right, top;
    friend auto operator<=>(const Tile&, const Tile&) = default;
  };

  SearchTrace(const Box& box, const std::array<int, 2>& variables);

  // From any thread. It keeps the largest tiles, each with the last step that took from it.
  void draw(int step, const std::array<Interval, 2>& sides);

  // From the thread that coordinates the search. The samples grow sparser as the run grows longer.
  [[nodiscard]] bool wants_sample(double seconds) const;
  void sample(const Progress& progress) { history_.push_back(progress); }

  [[nodiscard]] const std::array<Axis, 2>& axes() const { return axes_; }
  [[nodiscard]] const std::map<Tile, int>& tiles() const { return tiles_; }
  [[nodiscard]] const std::vector<Progress>& history() const { return history_; }

  // The solve makes one at its end, if that is wanted.
  bool wants_plot_data = true;
  std::shared_ptr<const coordinator::PlotData> plot_data;

 private:
  std::array<Axis, 2> axes_;
  std::mutex mutex_;
  std::map<Tile, int> tiles_;
  // No tile of this area or less is kept any more.
  std::atomic<int> least_area_ = 1;
  std::vector<Progress> history_;
};

}  // namespace kiteopt::detail
