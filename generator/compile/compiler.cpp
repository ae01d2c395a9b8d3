#include "compile/compiler.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <map>
#include <stdexcept>
#include <system_error>

#include "compile/process.hpp"
#include "support/replacement.hpp"
#include "text/source.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;
using Command = std::vector<std::string>;

void append(Command& words, const Command& more) {
  words.insert(words.end(), more.begin(), more.end());
}

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

// What cmake/recipe.cmake wrote down: lines of a key, a space and a value. Paths are relative to
// the file, so that an installation can be moved.
class Recipe {
 public:
  Recipe() {
    const fs::path beside = own_path().parent_path();
    for (const fs::path& folder : {beside, beside.parent_path() / "lib" / "kiteopt"}) {
      std::ifstream file(folder / "kiteopt.recipe");
      folder_ = folder;
      for (std::string key, value; std::getline(file, key, ' ') && std::getline(file, value);) {
        if (!value.empty()) entries_[key].push_back(value);
      }
      if (!entries_.empty()) return;
    }
    throw std::runtime_error("kiteopt: the headers and libraries are not in '" + folder_.string() +
                             "'. Move an installation as a whole, or link to its bin/kiteopt.");
  }

  const Command& operator[](const std::string& key) { return entries_[key]; }

  Command paths(const std::string& key, const std::string& flag) {
    Command found;
    for (const std::string& path : entries_[key]) {
      found.push_back(flag + (folder_ / path).lexically_normal().string());
    }
    return found;
  }

 private:
  fs::path folder_;
  std::map<std::string, Command> entries_;
};

// CXX may be a path with spaces, or several words such as "ccache g++".
Command choose_compiler(Recipe& recipe) {
  const std::string chosen = environment("CXX");
  std::error_code ignored;
  if (chosen.find('/') != std::string::npos && fs::is_regular_file(chosen, ignored))
    return {chosen};
  if (Command words = split_words(chosen); !words.empty()) return words;
  const Command& usual = recipe["compiler"];
  return !usual.empty() && fs::exists(usual[0], ignored) ? usual : Command{"c++"};
}

bool is_clang(Command command) {
  append(command, {"-dM", "-E", "-x", "c++", "/dev/null"});
  std::string macros;
  std::string fault;
  try {
    if (run_process(command, &macros) != 0 || macros.find("__cplusplus") == std::string::npos) {
      fault = "it does not work as a C++ compiler";
    }
  } catch (const std::system_error& error) {
    fault = error.code().message();
  }
  if (fault.empty()) return macros.find("__clang__") != std::string::npos;
  throw std::runtime_error("kiteopt: cannot run the compiler " + quote(command[0]) + ": " + fault +
                           ".\nInstall g++ or clang++, or name one in CXX. 'kiteopt solve' needs "
                           "no compiler.");
}

fs::path file_behind(const fs::path& output) {
  const auto refuse = [&](const std::string& why) {
    return std::invalid_argument("kiteopt: the output " + quote(output.string()) + ' ' + why);
  };
  std::error_code ignored;
  if (fs::exists(output, ignored) && !fs::is_regular_file(output, ignored))
    throw refuse("is a folder or a device; name a file");
  fs::path target;
  try {
    target = follow_links(fs::absolute(output));
  } catch (const std::system_error& error) {
    throw refuse("cannot be written: " + error.code().message());
  }
  if (is_cpp(target) || target.extension() == ".bch")
    throw refuse("links to the source file " + quote(target.filename().string()));
  return target;
}

void keep_permissions(const fs::path& old, const fs::path& made) {
  const int descriptor = fs::exists(old) ? open(made.c_str(), O_RDONLY | O_CLOEXEC) : -1;
  if (descriptor < 0) return;
  copy_access(old, descriptor);
  close(descriptor);
  // The old file may be no program, as one from mktemp. Then whoever may read it may run it.
  const auto mode = static_cast<unsigned>(fs::status(made).permissions());
  std::error_code ignored;
  if ((mode & 0100U) == 0)
    fs::permissions(made, static_cast<fs::perms>(mode | 0100U | (mode & 0044U) >> 2U), ignored);
}

}  // namespace

bool is_cpp(const std::string& path) {
  return std::ranges::any_of(std::array{".cpp", ".cc", ".cxx"},
                             [&path](const char* ending) { return path.ends_with(ending); });
}

void compile_file(const fs::path& source, const fs::path& output, const Command& extra_flags) {
  const fs::path target = file_behind(output);
  const TemporaryFolder staging(target.parent_path());
  const fs::path made = staging.path() / "solver";

  Recipe recipe;
  Command command = choose_compiler(recipe);
  const Command& own_flags = recipe[is_clang(command) ? "clang" : "gcc"];
  append(command, recipe["flag"]);
  append(command, own_flags);
  append(command, recipe.paths("include", "-I"));
  append(command, recipe.paths("dependency", "-idirafter"));
  append(command, split_words(environment("CXXFLAGS")));
  append(command, extra_flags);
  // An absolute path cannot be taken for a flag.
  append(command, {fs::absolute(source), "-o", made});
  append(command, recipe.paths("library", ""));
  append(command, split_words(environment("LDFLAGS")));
  const int code = run_process(command);
  if (code != 0 || !fs::exists(made)) {
    throw std::runtime_error("kiteopt: the compiler " + quote(command[0]) +
                             (code > 128 ? " was stopped by signal " + std::to_string(code - 128)
                                         : " failed with the exit code " + std::to_string(code)) +
                             ", and " + quote(output.string()) + " was not written");
  }
  keep_permissions(target, made);
  fs::rename(made, target);
}

void compile_text(const std::string& text, const fs::path& output, const Command& extra_flags) {
  const TemporaryFolder folder;
  write_file(folder.path() / "solver.cpp", text);
  compile_file(folder.path() / "solver.cpp", output, extra_flags);
}

}  // namespace kiteopt::detail
