// The pool against a sorted set, at sizes where only some of its boxes are in the heap.
#include <set>

#include "graph/cases.hpp"
#include "kiteopt/solver/pool.hpp"

namespace kiteopt::testing {
namespace {

TEST_CASE("boxes leave the pool by their bounds, and the newest first among equal ones") {
  for_each_case(12, [](Random& random) {
    detail::Pool pool(1, 1);
    // The bound, and the negated age, which the box also has as its side.
    std::set<std::pair<double, double>> expected;
    const int bounds = random.pick({1, 7, 1'000'000});
    double age = 0;
    for (const int pushes_in_ten : {9, 5, 7, 3, 0}) {
      for (int turn = 0; turn < 20'000; ++turn) {
        if (random.below(10) < pushes_in_ten) {
          const double bound = random.one_in(50) ? -detail::infinity : random.below(bounds);
          const Interval side = ++age;
          pool.push(bound, {&side, 1});
          expected.emplace(bound, -age);
        } else if (!expected.empty()) {
          REQUIRE(pool.lower_bound() == expected.begin()->first);
          detail::StoredBox* const box = pool.pop();
          REQUIRE(box->sides()[0].lower() == -expected.begin()->second);
          pool.release(box);
          expected.erase(expected.begin());
        }
      }
      const double cutoff = 0.9 * bounds;
      pool.cut_off(cutoff);
      std::erase_if(expected, [&](auto entry) { return entry.first > cutoff; });
      REQUIRE(pool.open().size() == expected.size());
    }
  });
}

}  // namespace
}  // namespace kiteopt::testing
