// The workers of the first rank, together with a WorkerGroup on each other rank.
//
// Ranks work in rounds as threads do. Each function here waits for the answers to all of its
// orders, so when it returns, every box is in some pool and none is in a message.
#pragma once

#include <vector>

#include "coordinator/parallel/orders.hpp"
#include "coordinator/parallel/ranks.hpp"
#include "coordinator/parallel/worker_group.hpp"

namespace kiteopt::detail::coordinator {

class DistributedGroup final : public WorkerGroup {
 public:
  // `part` is the model, if that is not the program's own.
  DistributedGroup(const PreparedModel& prepared, const SearchInput& input, SolveContext& context,
                   Ranks& ranks, const Model* part)
      : WorkerGroup(prepared, input, context), ranks_(ranks), part_(part) {}

  void advance(std::uint64_t boxes) override;
  void begin_narrowing() override;
  void clear() override;
  void gather() override;
  [[nodiscard]] std::size_t open_boxes() const override;
  double lower_bound() override;
  void copy_boxes(const BoxSink& sink) override;
  void deal_boxes(WordReader boxes) override;

 private:
  void join();
  void balance();
  void order(std::size_t rank, Command command, std::span<const std::uint64_t> details = {});
  // Takes in the report, and returns the rest.
  WordBuffer answer_of(std::size_t rank);
  // Returns what each other rank has answered.
  std::vector<WordBuffer> ask_all(Command command, std::span<const std::uint64_t> details = {});

  Ranks& ranks_;
  const Model* part_;
  std::uint64_t name_ = 0;
  // For each rank. Both are empty until the search is long enough for the others to join it.
  std::vector<Load> loads_;
  std::vector<std::size_t> held_;
};

}  // namespace kiteopt::detail::coordinator
