// The steps one by one. A whole search shows only whether a minimizer is lost; here any point
// counts that is as good as the best value.
#include <string>

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/kernel/interpreted.hpp"
#include "kiteopt/solver/steps.hpp"
#include "minibex/reader.hpp"
#include "solver/methods.hpp"

namespace kiteopt::detail {
namespace {

using testing::Random;
using B = Batch<Interpreted, double, RuntimeMethod>;
using Point = std::array<double, 3>;
// The three sides, and then the bounds on their faces.
using Part = std::array<Interval, 6>;

// A search on a cube that has come to a box inside. Needs upward rounding.
class Rig {
 public:
  Rig(const Program& program, const Method& method, Side side = {{-10, 10}, {-10, 10}})
      : code_(program), input_(input_for(code_, method, side)), batch(code_, state) {}

  void load(const Part& part) {
    for (std::size_t i = 0; i < 3; ++i) {
      batch.box[i] = broadcast<double>(part[i]);
      batch.face_bounds[i] = {part[3 + i].lower(), part[3 + i].upper()};
    }
    batch.alive = true;
    batch.divided = false;
    batch.lower_bound = -infinity;
    GradientEvaluation::run(batch);
    choose_centre(batch, false);
  }

  // Leaves the incumbent as it is.
  void expand() {
    batch.aim_probe(batch.centre);
    const auto outputs = batch.run<Tape::gradient>(batch.probe, true);
    batch.centre_value = outputs.value();
    for (int i = 0; i < 3; ++i) batch.centre_gradient[i] = outputs.gradient(i);
  }

  Interval value_at(const Point& point) {
    for (std::size_t i = 0; i < 3; ++i) batch.probe[i] = exactly(point[i]);
    return lane(batch.run<Tape::value>(batch.probe, true).value(), 0);
  }

  std::vector<Part> parts() {
    if (batch.alive) state.pool.push(batch.stored_copy(0));
    std::vector<Part> all;
    while (!state.pool.open().empty()) {
      all.emplace_back().fill({-infinity, -infinity});
      std::copy_n(state.pool.pop()->sides(), stores_faces(batch.method) ? 6 : 3,
                  all.back().begin());
    }
    return all;
  }

 private:
  static SearchInput input_for(const Interpreted& code, const Method& method, Side side) {
    SearchInput input;
    input.sides.assign(3, side);
    input.constants = bind_constants(code.layout(), code.tables(), {});
    input.method = method;
    return input;
  }

  Interpreted code_;
  SearchInput input_;

 public:
  State state{input_};
  B batch;
};

Program program_of(const std::string& model) {
  const std::string text = "variables x; y; z; minimize " + model + ";";
  return compile(simplify(minibex::read_file({"test", text}).model), {.hessian = true});
}

Part part_of(Interval x, Interval y, Interval z) {
  const Interval none{-infinity, -infinity};
  return {x, y, z, none, none, none};
}

Point point_in(const Part& part, Random& random) {
  Point point{};
  for (std::size_t i = 0; i < 3; ++i)
    point[i] = std::min(random.uniform(part[i].lower(), part[i].upper()), part[i].upper());
  return point;
}

bool holds(const Part& part, const Point& point) {
  return part[0].contains(point[0]) && part[1].contains(point[1]) && part[2].contains(point[2]);
}

// Kinks make the slopes' enclosures sharp, and so the pruning too.
std::string random_objective(Random& random) {
  std::string text = "0.05*x*y";
  for (const char* name : {"x", "y", "z"}) {
    text += std::string(" + ") + random.pick({"1", "-1", "3", "-0.1", "0.02"}) + "*" +
            random.pick({"abs(", "abs(", "sin(", "sqr("}) + name + random.pick({")", " - 0.3)"});
  }
  return text;
}

void prune(Rig& rig, const Part& part, int direction) {
  B& batch = rig.batch;
  BaumannTent<B> tent(batch);
  rig.load(part);
  if (batch.method.baumann) move_centre_for_tent(batch);
  rig.expand();
  if (batch.method.kite) Kite<B>{batch}(batch);
  if (batch.method.baumann) tent(batch);
  if (batch.method.support) prune_and_divide(batch, static_cast<double>(direction));
}

void check_faces(Rig& rig, const Part& part, Random& random) {
  for (std::size_t k = 0; k < 24; ++k) {
    const std::size_t i = k % 3;
    Point point = point_in(part, random);
    point[i] = k % 2 == 0 ? part[i].lower() : part[i].upper();
    REQUIRE(rig.value_at(point).upper() >=
            (k % 2 == 0 ? part[3 + i].lower() : part[3 + i].upper()));
  }
}

// Follows a box down, as the best value falls. Returns how many sample points were pruned.
int check_pruning(Rig& rig, Random& random) {
  const auto side = [&] { return Interval(random.uniform(-2, 0), random.uniform(0.1, 2)); };
  Part part = part_of(side(), side(), side());
  int pruned = 0;
  for (int generation = 0; generation < 6; ++generation) {
    for (int k = 0; k < 3; ++k) {
      const Point point = point_in(part, random);
      rig.state.incumbent.offer(rig.value_at(point).upper(), point);
    }
    prune(rig, part, random.below(3));
    const double bound = rig.batch.alive ? rig.batch.lower_bound : -infinity;
    const bool whole = !rig.batch.divided && !rig.batch.method.kite;
    const std::vector<Part> parts = rig.parts();
    for (int k = 0; k < 100; ++k) {
      const Point point = point_in(part, random);
      const double value = rig.value_at(point).upper();
      const bool kept = std::ranges::any_of(parts, [&](const Part& p) { return holds(p, point); });
      REQUIRE((kept || value > rig.state.incumbent.value()));
      REQUIRE((!whole || !kept || value >= bound));
      pruned += kept || parts.empty() ? 0 : 1;
    }
    for (const Part& each : parts) check_faces(rig, each, random);
    if (parts.empty()) break;
    part = parts[random.bits() % parts.size()];
  }
  return pruned;
}

TEST_CASE("pruning removes only what is above the best value, and faces keep true bounds") {
  Method all = methods::support;
  all.kite = all.baumann = true;
  Method both = methods::support;
  both.baumann = true;
  for (const Method& method : {methods::kite, methods::support, methods::baumann, both, all}) {
    int pruned = 0;
    const bool enough = testing::for_each_case(300, [&](Random& random) {
      const std::string model = random_objective(random);
      INFO(model);
      const Program program = program_of(model);
      pruned += with_upward_rounding([&] {
        Rig rig(program, method);
        return check_pruning(rig, random);
      });
    });
    if (enough) CHECK(pruned > 1000);
  }
}

std::vector<Part> newton_step(const std::string& model, const Method& method, const Part& box) {
  const Program program = program_of(model);
  return with_upward_rounding([&] {
    Rig rig(program, method);
    Hessian<B> hessian(rig.batch);
    rig.load(box);
    rig.expand();
    hessian(rig.batch);
    GaussSeidel<B>{rig.batch}(rig.batch, hessian);
    return rig.parts();
  });
}

TEST_CASE("the test of the whole box keeps all of a face whose bound is a decimal") {
  constexpr Interval low = 0.1_d;
  constexpr Interval high = 0.3_d;
  const Program program = program_of("(x + 1)^2 + (y - 1)^2 + (z - 0.25)^2");
  const std::vector<Part> parts = with_upward_rounding([&] {
    Rig rig(program, methods::automatic,
            {{low.lower(), high.upper()}, {low.upper(), high.lower()}});
    const Point near{low.upper(), high.lower(), 0.25};
    rig.state.incumbent.offer(rig.value_at(near).upper(), near);
    CHECK(close_if_convex(rig.batch));
    return rig.parts();
  });
  REQUIRE(!parts.empty());
  for (const Part& part : parts) {
    CHECK(part[0].contains(low));
    CHECK(part[1].contains(high));
    CHECK(part[2].contains(0.25));
    CHECK(part[0].width() + part[1].width() + part[2].width() < 1e-6);
  }
}

TEST_CASE("each splitting makes its number of boxes, and keeps every stationary point") {
  const std::string wells = "(x^2 - 1)^2 + (y^2 - 1)^2 + (z^2 - 1)^2";
  for (const bool zero_gaps : {false, true}) {
    // The slope at the centre is 0 on the symmetric side, which leaves no gap.
    const Interval side(-1.5, zero_gaps ? 1.5 : 2.5);
    for (const auto& [splitting, boxes] :
         {std::pair(Splitting::largest_gap, 2U), std::pair(Splitting::n_plus_1, 4U),
          std::pair(Splitting::three_gaps, 8U), std::pair(Splitting::all_gaps, 8U)}) {
      for (const Preconditioner preconditioner :
           {Preconditioner::none, Preconditioner::inverse_midpoint, testing::optimal_if_built()}) {
        Method method = methods::gauss_seidel;
        method.splitting = splitting;
        method.preconditioner = preconditioner;
        method.zero_gaps = zero_gaps;
        const std::vector<Part> parts = newton_step(wells, method, part_of(side, side, side));
        CHECK(parts.size() == boxes);
        for (int k = 0; k < 27; ++k) {
          const auto digit = [&](int place) { return static_cast<double>(k / place % 3 - 1); };
          const Point point{digit(1), digit(3), digit(9)};
          CHECK(std::ranges::any_of(parts, [&](const Part& p) { return holds(p, point); }));
        }
      }
    }
  }
}

TEST_CASE("both preconditioners solve a coupled quadratic in one step") {
  const std::string quadratic = "(x + y + z)^2 + (x^2 + y^2 + z^2)/8";
  const Part box = part_of({-1, 2}, {-2, 1.5}, {-1, 3});
  for (const Preconditioner preconditioner :
       {Preconditioner::none, Preconditioner::inverse_midpoint, testing::optimal_if_built()}) {
    Method method = methods::gauss_seidel;
    method.preconditioner = preconditioner;
    const std::vector<Part> parts = newton_step(quadratic, method, box);
    REQUIRE(parts.size() == 1);
    CHECK(holds(parts[0], {0, 0, 0}));
    CHECK((parts[0][0].width() < 1e-9) == (preconditioner != Preconditioner::none));
  }
}

}  // namespace
}  // namespace kiteopt::detail
