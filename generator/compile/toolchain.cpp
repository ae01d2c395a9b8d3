#include "compile/toolchain.hpp"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "compile/digest.hpp"
#include "compile/flag_kinds.hpp"
#include "compile/recipe.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;

// CXX may be a path with spaces, or several words such as "ccache g++".
Words choose_compiler(const Recipe& recipe) {
  const std::string chosen = environment("CXX");
  std::error_code ignored;
  if (chosen.find('/') != std::string::npos && fs::is_regular_file(chosen, ignored))
    return {chosen};
  if (Words words = split_words(chosen); !words.empty()) return words;
  const Words usual = recipe["compiler"];
  return !usual.empty() && fs::exists(usual[0], ignored) ? usual : Words{"c++"};
}

Words listing_macros() { return {"-dM", "-E", "-x", "c++", "/dev/null"}; }

bool defines_clang(const Words& compiler) {
  std::string macros;
  std::string fault;
  try {
    if (run_process(joined({compiler, listing_macros()}), &macros) != 0 ||
        macros.find("__cplusplus") == std::string::npos) {
      fault = "it does not work as a C++ compiler";
    }
  } catch (const std::system_error& error) {
    fault = error.code().message();
  }
  if (fault.empty()) return macros.find("__clang__") != std::string::npos;
  throw std::runtime_error("kiteopt: cannot run the compiler " + io::quote(compiler[0]) + ": " +
                           fault +
                           ".\nInstall g++ or clang++, or name one in CXX. 'kiteopt solve' needs "
                           "no compiler.");
}

void run_aloud(const Words& command) {
  if (const int code = run_process(command); code != 0) throw CompilerFailure{command[0], code};
}

bool run_quietly(const Words& command, std::string* messages) {
  std::string dropped;
  const int code =
      run_process(command, messages != nullptr ? messages : &dropped, Errors::captured);
  if (code == 128 + SIGINT || code == 128 + SIGTERM) throw CompilerFailure{command[0], code};
  return code == 0;
}

// Empty if there is no such program.
fs::path find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) return name;
  std::istringstream folders(environment("PATH"));
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (fs::path path = fs::path(folder) / name; access(path.c_str(), X_OK) == 0) return path;
  }
  return {};
}

// With -v the compiler tells its version, and the programs that it starts with all their flags.
// There -march=native is spelled out. The files' stamps tell two builds of one version apart.
std::string identify(const Words& compiler, const Words& flags, const std::string& report) {
  Digest digest;
  for (const std::string& word : joined({compiler, flags})) digest.add_field(word);
  const bool has_debug_info =
      std::ranges::any_of(flags, [](const std::string& flag) { return flag.starts_with("-g"); });
  std::error_code ignored;
  const std::string here = fs::current_path(ignored);
  if (has_debug_info) digest.add_field(here);
  Words programs = joined({compiler, {"as"}});
  std::istringstream lines(report);
  for (std::string line; std::getline(lines, line);) {
    if (line.find("/dev/null") == std::string::npos) {
      digest.add_field(line);
      continue;
    }
    const Words words = split_words(line);
    programs.push_back(words[0]);
    for (const std::string& word : words) {
      // Clang names the current folder, which only debug information holds.
      if (word.find("-compilation-dir=") == std::string::npos) digest.add_field(word);
    }
  }
  for (const std::string& name : programs) digest.add_field(stamp_of(find_program(name)));
  return digest.hex();
}

}  // namespace

Toolchain::Toolchain(const Words& extra_flags) {
  const Recipe recipe;
  compiler_ = choose_compiler(recipe);
  is_clang_ = defines_clang(compiler_);
  const Words user_flags = split_words(environment("CXXFLAGS"));
  flags_ =
      joined({recipe["flag"], recipe[is_clang_ ? "clang" : "gcc"], recipe.paths("include", "-I"),
              recipe.paths("dependency", "-idirafter"), user_flags, extra_flags});
  link_flags_ = split_words(environment("LDFLAGS"));

  // The compiler heeds LDFLAGS too, and so it does flags in CXX.
  const Words all_flags = joined({flags_, link_flags_});
  const Words in_name(std::ranges::find_if(compiler_,
                                           [](const std::string& word) {
                                             return word.starts_with('-') || word.starts_with('@');
                                           }),
                      compiler_.end());
  if (flags_for_object(in_name)) object_flags_ = flags_for_object(all_flags);
  is_linker_free_ = in_name.empty() && user_flags.empty() && link_flags_.empty();

  std::string report;
  const Words telling = object_flags_ ? *object_flags_ : instruction_set_flags(all_flags);
  if (!run_quietly(joined({compiler_, telling, {"-v"}, listing_macros()}), &report))
    object_flags_.reset();
  libraries_ = recipe.libraries(report);
  if (object_flags_) identity_ = identify(compiler_, *object_flags_, report);
}

Words Toolchain::program_command(const fs::path& input, const fs::path& output) const {
  return joined({compiler_, flags_, {input, "-o", output}, libraries_, link_flags_});
}

void Toolchain::make_program(const fs::path& source, const fs::path& output) const {
  run_aloud(program_command(source, output));
}

void Toolchain::link(const fs::path& object, const fs::path& output) const {
  Words command = program_command(object, output);
  if (is_clang_) command.emplace_back("-Qunused-arguments");
  // Gold takes half the time of the usual linker.
  if (is_linker_free_ && !has_flag("-flto") && !find_program("ld.gold").empty() &&
      run_quietly(joined({command, {"-fuse-ld=gold"}}), nullptr))
    return;
  run_aloud(command);
}

bool Toolchain::has_flag(const std::string& flag) const {
  return std::ranges::any_of(joined({compiler_, object_flags_.value()}),
                             [&](const std::string& word) { return word.starts_with(flag); });
}

void Toolchain::run(const Words& arguments) const {
  run_aloud(joined({compiler_, object_flags_.value(), arguments}));
}

bool Toolchain::attempt(const Words& arguments, std::string* messages) const {
  return run_quietly(joined({compiler_, object_flags_.value(), arguments}), messages);
}

}  // namespace kiteopt::detail
