#include "compile/flag_kinds.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace kiteopt::detail {
namespace {

// A star at one end of a pattern stands for any text.
bool fits_any(std::string_view word, std::initializer_list<std::string_view> patterns) {
  return std::ranges::any_of(patterns, [word](std::string_view pattern) {
    if (pattern.starts_with('*')) return word.ends_with(pattern.substr(1));
    if (pattern.ends_with('*')) return word.starts_with(pattern.substr(0, pattern.size() - 1));
    return word == pattern;
  });
}

bool is_for_linker(std::string_view word) {
  if (!word.starts_with('-'))
    return !word.starts_with('@') && fits_any(word, {"*.a", "*.o", "*.so"});
  return fits_any(word, {"-l*", "-L*", "-Wl,*", "-Xlinker", "-fuse-ld=*", "-static*", "-s", "-pie",
                         "-no-pie", "-rdynamic", "-shared"});
}

bool takes_next_word(std::string_view word) {
  return fits_any(word, {"-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-include",
                         "--param", "-l", "-L", "-Xlinker"});
}

bool is_self_contained(std::string_view word) {
  if (fits_any(word, {"-Wa,*", "-Wp,*", "-mllvm*"})) return false;
  return fits_any(word,
                  {"-D*",       "-U*",      "-I*",        "-isystem*", "-iquote*", "-idirafter*",
                   "-include",  "-O*",      "-W*",        "-w",        "-m*",      "-std=*",
                   "-stdlib=*", "--param*", "-pedantic*", "-pipe",     "-pthread", "-g",
                   "-g0",       "-g1",      "-g2",        "-g3",       "-ggdb*",   "-gdwarf*"}) ||
         fits_any(word, {"-fno-*",
                         "-fPIC",
                         "-fpic",
                         "-fPIE",
                         "-fpie",
                         "-flto*",
                         "-fopenmp",
                         "-fsanitize=*",
                         "-fconstexpr-*",
                         "-ftemplate-*",
                         "-fbracket-depth=*",
                         "-frounding-math",
                         "-ffp-contract=*",
                         "-fvisibility*",
                         "-fexceptions",
                         "-fstack-protector*",
                         "-fstack-clash-protection",
                         "-fcf-protection*",
                         "-fasynchronous-unwind-tables",
                         "-fomit-frame-pointer",
                         "-funroll-loops",
                         "-ftree-vectorize",
                         "-ffunction-sections",
                         "-fdata-sections",
                         "-ffile-prefix-map=*",
                         "-fdebug-prefix-map=*",
                         "-fdiagnostics-color*",
                         "-fmax-errors=*",
                         "-ferror-limit=*"});
}

}  // namespace

std::optional<Words> flags_for_object(const Words& flags) {
  Words kept;
  for (auto flag = flags.begin(); flag != flags.end();) {
    const int length = takes_next_word(*flag) ? 2 : 1;
    if (flags.end() - flag < length) return {};
    if (!is_for_linker(*flag)) {
      if (!is_self_contained(*flag)) return {};
      kept.insert(kept.end(), flag, flag + length);
    }
    flag += length;
  }
  return kept;
}

Words instruction_set_flags(const Words& flags) {
  Words kept;
  for (auto flag = flags.begin(); flag != flags.end(); ++flag) {
    const bool hands_on = fits_any(*flag, {"-X*", "-mllvm"});
    if (hands_on && ++flag == flags.end()) break;
    if (!hands_on && fits_any(*flag, {"-m*", "--target=*", "@*"})) kept.push_back(*flag);
  }
  return kept;
}

}  // namespace kiteopt::detail
