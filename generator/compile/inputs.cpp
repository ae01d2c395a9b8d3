#include "compile/inputs.hpp"

#include <algorithm>
#include <fstream>
#include <system_error>

#include "compile/digest.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;

// The files after the target of a rule for Make.
Words prerequisites(std::string_view rule) {
  Words words(1);
  for (std::size_t i = 0; i < rule.size(); ++i) {
    const std::string_view pair = rule.substr(i, 2);
    if (pair == "\\ " || pair == "\\#" || pair == "$$") {
      words.back() += rule[++i];
    } else if (pair == "\\\n" || rule[i] == ' ' || rule[i] == '\n') {
      words.emplace_back();
    } else {
      words.back() += rule[i];
    }
  }
  words.erase(words.begin());
  std::erase(words, "");
  return words;
}

// The assembler reads files that the preprocessor knows nothing of.
bool has_assembler_include(std::string_view text) {
  return std::ranges::any_of(Words{".incbin", ".include ", ".include\\"}, [text](const auto& word) {
    return text.find(word) != std::string_view::npos;
  });
}

}  // namespace

std::string contents_of(const fs::path& path) {
  std::string text(fs::file_size(path), '\0');
  if (!std::ifstream(path, std::ios::binary).read(text.data(), std::ssize(text)))
    throw std::system_error(make_error_code(std::errc::io_error));
  return text;
}

std::optional<Inputs> Inputs::of(const Toolchain& toolchain, const fs::path& source,
                                 const fs::path& scratch) {
  const fs::path expanded = scratch / "expanded.ii";
  const fs::path rule = scratch / "expanded.d";
  if (!toolchain.attempt({"-E", "-P", "-MD", "-MT", "object", "-MF", rule, source, "-o", expanded}))
    return {};
  try {
    const std::string text = contents_of(expanded);
    if (has_assembler_include(text)) return {};
    Digest key;
    key.add_field(toolchain.identity()).add_field(text);
    Inputs inputs;
    // The files themselves hold the lines and the columns, which the text has lost.
    for (const std::string& path : prerequisites(contents_of(rule))) {
      const File& file =
          inputs.files_.emplace_back(File{path, stamp_of(path), digest_of_file(path)});
      const bool is_scratch = fs::path(path).parent_path().filename() == scratch.filename();
      key.add_field(is_scratch ? "" : path).add_field(file.digest);
      // GCC reads a header that the user has precompiled in place of its text.
      key.add_field(stamp_of(path + ".gch"));
    }
    if (inputs.files_.empty()) return {};
    inputs.key_ = key.hex();
    return inputs;
  } catch (const std::system_error&) {
    return {};
  }
}

// A stamp shows a change that was undone, and a digest one within a tick of the clock.
bool Inputs::are_current() const {
  try {
    return std::ranges::all_of(files_, [](const File& file) {
      return stamp_of(file.path) == file.stamp && digest_of_file(file.path) == file.digest;
    });
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace kiteopt::detail
