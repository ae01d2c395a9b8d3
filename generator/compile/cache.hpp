// A folder of files that earlier builds made. Any number of builds may use it at once, with no
// lock: a file arrives by renaming, and counts only if the digest beside it fits.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace kiteopt::detail {

// An entry's name is a digest and an ending. Trouble with the folder is never an error.
class Cache {
 public:
  // The folder that the environment names. There is none if it says `off`, if the folder cannot be
  // made, or if others could put code there.
  static std::optional<Cache> open();

  [[nodiscard]] std::filesystem::path path(const std::string& name) const;

  // Whether the entry is there and whole. That counts as a use.
  [[nodiscard]] bool holds(const std::string& name) const;
  // Copies a whole entry out, or returns false.
  [[nodiscard]] bool fetch(const std::string& name, const std::filesystem::path& copy) const;
  // Copies a file in, and drops the entries that were used longest ago if the folder is too large.
  void store(const std::string& name, const std::filesystem::path& file) const;

  // How often this name has been counted, with this time.
  [[nodiscard]] int count(const std::string& name) const;
  // Whether a precompiled header could be stored.
  [[nodiscard]] bool has_room() const;

 private:
  explicit Cache(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] bool fits(const std::string& name, const std::filesystem::path& file) const;
  void trim() const;

  std::filesystem::path folder_;
};

}  // namespace kiteopt::detail
