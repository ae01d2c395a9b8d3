// The user's compiler, and the flags that a solver gets.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "compile/process.hpp"

namespace kiteopt::detail {

struct CompilerFailure {
  std::string compiler;
  int code;
};

class Toolchain {
 public:
  // Reads CXX, CXXFLAGS and LDFLAGS. Throws std::runtime_error if the compiler does not work.
  explicit Toolchain(const Words& extra_flags);

  [[nodiscard]] const std::string& name() const { return compiler_[0]; }
  [[nodiscard]] bool is_clang() const { return is_clang_; }

  // To a program, from a source and from an object. They throw CompilerFailure.
  void make_program(const std::filesystem::path& source, const std::filesystem::path& output) const;
  void link(const std::filesystem::path& object, const std::filesystem::path& output) const;

  // Whether an object depends on nothing but identity() and what the preprocessor reads. The rest
  // of this class needs that.
  [[nodiscard]] bool is_predictable() const { return object_flags_.has_value(); }
  // The compiler, its flags, and what they mean on this machine.
  [[nodiscard]] const std::string& identity() const { return identity_; }
  [[nodiscard]] bool has_flag(const std::string& flag) const;

  // These run the compiler with the flags for an object. The first throws CompilerFailure. The
  // second keeps the messages back, and throws only if the user ends the compiler.
  void run(const Words& arguments) const;
  bool attempt(const Words& arguments, std::string* messages = nullptr) const;

 private:
  [[nodiscard]] Words program_command(const std::filesystem::path& input,
                                      const std::filesystem::path& output) const;

  Words compiler_;
  Words flags_;
  Words link_flags_;
  Words libraries_;
  std::optional<Words> object_flags_;
  std::string identity_;
  bool is_clang_ = false;
  bool is_linker_free_ = false;
};

}  // namespace kiteopt::detail
