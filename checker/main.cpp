// kiteopt-check FILE
#include <fstream>
#include <iostream>
#include <string_view>

#include "check.hpp"

int main(int argc, char** argv) {
  const std::string_view path = argc == 2 ? argv[1] : "";
  if (path.empty() || path == "--help" || path == "-h") {
    (path.empty() ? std::cerr : std::cout)
        << "Usage: kiteopt-check FILE\n\n"
           "Checks a file that kiteopt has written with --certificate, or standard input for -.\n"
           "It prints the statement that it has verified, and exits with 0. Otherwise it names\n"
           "the first step that fails, and exits with 1.\n";
    return path.empty() ? 1 : 0;
  }
  std::ios::sync_with_stdio(false);
  std::filebuf file;
  if (path != "-" && file.open(argv[1], std::ios::in | std::ios::binary) == nullptr) {
    std::cerr << "kiteopt-check: cannot open " << path << '\n';
    return 1;
  }
  const checker::Verdict verdict = checker::check(path == "-" ? *std::cin.rdbuf() : file);
  if (!verdict.is_verified) {
    std::cerr << "kiteopt-check: not verified: " << verdict.text;
    return 1;
  }
  if (std::cout << verdict.text << std::flush) return 0;
  std::cerr << "kiteopt-check: cannot write the statement\n";
  return 1;
}
