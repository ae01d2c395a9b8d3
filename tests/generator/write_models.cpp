// Usage: write_models OUTPUT.cpp FILE.bch...
#include <fstream>
#include <iomanip>
#include <sstream>

#include "emit/emit.hpp"
#include "emitted.hpp"

int main(int argc, char** argv) {
  using namespace kiteopt::detail;
  std::ofstream output(argv[1]);
  std::ostringstream list;
  output << "#include \"generator/emitted.hpp\"\n";
  for (int k = 2; k < argc; ++k) {
    const minibex::File problem = minibex::read_file(io::read_source(argv[k]));
    for (const bool table : {false, true}) {
      const std::string space = (table ? "table" : "readable") + std::to_string(k);
      const std::string text = emit_model(problem, kiteopt::testing::unusual_method,
                                          table ? Style::table : Style::readable, space);
      output << text;
      list << std::boolalpha << "all.push_back({" << std::quoted(argv[k]) << ", " << table << ", "
           << (text.find("NodeTable") != std::string::npos) << ", detail::to_model(" << space
           << "::objective, " << problem.model.maximize << "), " << space << "::box(), " << space
           << "::description(), " << space << "::method});\n";
    }
  }
  output << "std::vector<kiteopt::testing::Emitted> kiteopt::testing::emitted_models() {\n"
         << "std::vector<Emitted> all;\n"
         << list.str() << "return all;\n}\n";
  return output.flush() ? 0 : 1;
}
