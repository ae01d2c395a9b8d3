#include "compile/recipe.hpp"

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace kiteopt::detail {

Recipe::Recipe() {
  const std::filesystem::path beside = own_path().parent_path();
  for (const std::filesystem::path& folder : {beside, beside.parent_path() / "lib" / "kiteopt"}) {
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

Words Recipe::operator[](const std::string& key) const {
  const auto found = entries_.find(key);
  return found == entries_.end() ? Words() : found->second;
}

Words Recipe::paths(const std::string& key, const std::string& flag) const {
  Words found = (*this)[key];
  for (std::string& path : found) path = flag + (folder_ / path).lexically_normal().string();
  return found;
}

Words Recipe::libraries(const std::string& macros) const {
  const auto is_defined = [&](const std::string& macro) {
    return macros.find("#define " + macro + ' ') != std::string::npos;
  };
  // A part is a folder and the macros that it needs. The widest comes first.
  for (const std::string& part : (*this)["part"]) {
    const Words words = split_words(part);
    std::error_code ignored;
    if (words.empty() || !std::all_of(words.begin() + 1, words.end(), is_defined) ||
        !std::filesystem::exists(folder_ / words[0], ignored))
      continue;
    Recipe chosen = *this;
    chosen.folder_ /= words[0];
    return chosen.paths("library", "");
  }
  return paths("library", "");
}

}  // namespace kiteopt::detail
