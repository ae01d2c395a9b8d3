// How names place the values of parameters, in files and on the command line.
#include <doctest/doctest.h>

#include <algorithm>
#include <vector>

#include "generator/reading.hpp"
#include "io/parameters/parameters.hpp"

namespace kiteopt::testing {
namespace {

using Texts = std::vector<std::string>;

struct Declared {
  Texts names;

  Declared(const Texts& declared, std::size_t count)
      : names(detail::io::entry_names(declared, count, 'p')) {}

  [[nodiscard]] Parameters from(const std::string& text) const {
    return detail::io::read_parameters({"p.csv", detail::io::decode(text)}, names);
  }

  // Each file gives the parameters the values 1, 2, 3 and so on.
  void counts_up(const Texts& files) const {
    for (const std::string& text : files) {
      CAPTURE(text);
      Parameters found;
      CHECK(refusal_of([&] { found = from(text); }) == "it was accepted");
      CHECK(found.size() == names.size());
      double expected = 0;
      for (const Interval& value : found) CHECK(detail::same(value, ++expected));
    }
  }

  void refuses(const std::vector<std::pair<std::string, std::string>>& cases) const {
    for (const auto& [text, part] : cases) {
      const std::string message = refusal_of([&, &file = text] { return from(file); });
      CAPTURE(message);
      CHECK_MESSAGE(holds(message, part), text);
    }
  }
};

TEST_CASE("a header places scalars, however it spells them") {
  Declared({"rate", "offset"}, 2)
      .counts_up({"Offset,Rate\n2,1", " OFFSET ; RATE \n2;1", "Offset Rate\n2 1",
                  "Offset\t\tRate\n2\t1", "Offset,Rate\n2 1", "\"Offset\",\"Rate\",\n2,1,",
                  "'offset','rate'\n2,1", "Offset (V),Rate [1/s]\n2,1",
                  "Offset (V) Rate (1/s)\n2 1", "Offset,Rate\nV,Hz\n2,1", "Offset,Rate\n-,1/s\n2,1",
                  "# offset rate\n2 1", "Rate study\nOffset,Rate\n2,1", ",Offset,Rate\n0,2,1",
                  "\tOffset\tRate\n0\t2\t1", "note,Offset,Rate\n\"good, at last\",2,1",
                  "Offset,Rate,note\n2,1,", "RATE,offset,rate\n9,2,1",
                  "rate (error),offset,rate\n9,2,1"});
  Declared({"decay_rate", "k"}, 2).counts_up({"K,Decay Rate\n2,1", "k 2\ndecay rate 1"});
  Declared({"k", "K", "c"}, 3).counts_up({"K,C,k\n2,3,1", "C,3\nK,2\nk,1"});
  Declared({"m[2][2]"}, 4)
      .counts_up({"m(2, 1),M(1,2),m (1,1),m(2,2)\n3,2,1,4",
                  "m(2, 1) m(1, 2) m(1,1) m(2,2)\n3 2 1 4",
                  "\"m(2,1)\",3\nm(1, 2),2\nm(1,1) 1\nm(2,2) = 4"});
}

TEST_CASE("a table gives each vector its column") {
  Declared({"y[3]", "t[3]"}, 6)
      .counts_up({"t,y\n4,1\n5,2\n6,3", "y,t\n1,4\n2,5\n3,6", "T (s)\tY\n4\t1\n5\t2\n6\t3",
                  "# t y\n4 1\n5 2\n6 3", "day,t,y\nMon,4,1\nTue,5,2\n,6,3", "t,4,5,6\ny,1,2,3"});
  Declared({"k", "y[3]", "t[2]"}, 6)
      .counts_up({"t,y,k\n5,2,1\n6,3,\n,4,", "y t k\n2 5 1\n3 6\n4", "k,t,y\n1,5,2\n1,6,3\n1,,4"});
}

TEST_CASE("a list gives each name its value") {
  Declared({"rate", "offset"}, 2)
      .counts_up({"offset,2\nrate,1", "name,value\nOffset,2\nRate,1", "offset 2\nrate 1",
                  "offset = 2;\nrate = 1;", "offset: 2\nrate: 1", "\"offset\";\"2\"\nrate\t1",
                  ",0\noffset,2\nrate,1", "value,name\n2,offset\n1,rate",
                  "id;Name;Value;error;note\n1;offset;2;0.1;\n2;rate;1;0.1;good",
                  "Rate\noffset,2\nrate,1", "offset,2\nauthor,me\nrate,1"});
}

TEST_CASE("headings that agree with the order change nothing") {
  Declared({"rate", "offset"}, 2)
      .counts_up({"first,second\n1,2", "rate,shift\n1,2", "Best rate,Best offset\n1,2",
                  "rate,offset\n1\n2", "Fit with a fixed offset\n1 2", "rate 7\n1\n2",
                  "Values of rate and offset\n1\n2", "# the offset follows the rate\n1 2"});
  Declared({"y[2]", "t[2]"}, 4).counts_up({"y0,y1,t0,t1\n1,2,3,4", "y,y,t,t\n1,2,3,4"});
  Declared({"y[3]", "t[3]"}, 6).counts_up({"y and t\n1 2 3\n4 5 6", "y,t\n1,2,3\n4,5,6"});
  Declared({"m[2][2]"}, 4).counts_up({"t,y\n1,2\n3,4", "m\n1 2\n3 4", "m1,m2\n1,2\n3,4"});
  Declared({"t1", "y1", "t2", "y2"}, 4).counts_up({"t,y\n1,2\n3,4"});
  Declared({}, 2).counts_up({"p[1],P[0]\n2,1", "p\n1\n2", "p1,p2\n1,2"});
}

TEST_CASE("names that cannot be matched are refused where they stand") {
  Declared({"rate", "offset"}, 2)
      .refuses({{"Offset,speed\n2,1", "p.csv:1:1: error: 'Offset' is not in the place"},
                {"offsets,rates\n2,1", "would go to 'rate'; name every parameter"},
                {"best offset,best rate\n2,1", "not in the place"},
                {"id,Offset,Rat\n7,2,1", "p.csv:1:1: error: no column is named 'rate'"},
                {"id,Ofset,Rate\n7,2,1", "p.csv:1:4: error: 'Ofset' is no parameter"},
                {"Rate,RATE\n1,2", "p.csv:1:6: error: 'rate' is named twice"},
                {"rate\n1\n2", "no column is named 'offset'"},
                {"offset,rate\n2\n1", "p.csv:1:8: error: this column has 0 values"},
                {"offset,rate\n2,1\n4,3", "this column has 2 values, but 'rate' takes 1 value"},
                {"Offset and rate\n2 1", "start it with # if it is a title"},
                {"best rate,rate (error),offset\n1,9,2", "just that name"},
                {"rate,1\nofset,2", "did you mean 'offset'?"},
                {"ofset,2\nrate,1", "did you mean 'offset'?"},
                {"offset,NaN\nrate,1", "p.csv:1:8: error: expected a number"},
                {"name,value\noffset,\nrate,1", "p.csv:2:8: error: a value is missing"},
                {"rate,1", "no line is named 'offset'"},
                {"rate,1\noffset,2\nrate,3", "p.csv:3:1: error: 'rate' is named twice"},
                {"rate,1\n5\noffset,2", "p.csv:2:1: error: this line has no name"},
                {"rate,1\noffset,", "a value is missing"},
                {"rate;1,5\noffset;2", "decimal comma"},
                {"rate,1,5\noffset,2", "this line has 2 values"}});
  Declared({"y[2]", "t[2]"}, 4)
      .refuses({{"time,y\n3,1\n4,2", "no column is named 't(1)'"},
                {"t,y\n3,1", "this column has 1 value, but 'y' takes 2 values"},
                {"t,y\n3,\n4,1\n,2", "p.csv:2:3: error: a value is missing"},
                {"t,y\n3,1,5\n4,2", "p.csv:2:1: error: this row has 3 values"},
                {"y against t\n1 3\n2 4", "not one above each column"},
                {"t0,t1,y0,y1\n3,4,1,2", "not in the place"},
                {"y2,y1,t1,t2\n2,1,3,4", "p.csv:1:4: error: 'y1' is not in the place"}});
  Declared({"Ab", "aB"}, 2).refuses({{"ab,Ab\n2,1", "this may be 'Ab' or 'aB'"}});
}

TEST_CASE("--param matches names as a file does") {
  const Declared problem({"rate", "Km", "kM", "m[2][2]"}, 7);
  const auto set = [&](const std::string& assignment) {
    const Parameters values =
        detail::io::choose_parameters(problem.names, std::vector(7, Interval(0)), "", {assignment});
    return std::ranges::find_if(values, [](Interval value) { return detail::same(value, 1); }) -
           values.begin();
  };
  CHECK(set("RATE = 1") == 0);
  CHECK(set("Km=1") == 1);
  CHECK(set("kM=1") == 2);
  CHECK(set("M(1, 2)=1") == 4);
  CHECK(holds(refusal_of([&] { set("km=1"); }), "may be 'Km' or 'kM'"));
  CHECK(holds(refusal_of([&] { set("m=1"); }), "has 4 entries; name one, as 'm(1,1)'"));
  CHECK(holds(refusal_of([&] { set("rate(x)=1"); }), "the parameters are 0 to 6"));
}

}  // namespace
}  // namespace kiteopt::testing
