// A certificate's file. It gets its name only once it is complete.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "kiteopt/result.hpp"

namespace kiteopt::detail {

inline constexpr std::string_view certificate_format = "kiteopt-certificate ";

// Why no certificate is written.
struct Unwritable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Its members throw Unwritable.
class CertificateFile {
 public:
  // So that a search without a time limit does not fill the disk.
  static constexpr std::uint64_t most_bytes = 2'000'000'000;

  explicit CertificateFile(const std::string& path);
  CertificateFile(const CertificateFile&) = delete;
  CertificateFile& operator=(const CertificateFile&) = delete;
  // Removes what has been written, unless that is committed.
  ~CertificateFile();

  void write(std::string_view text);
  void commit();
  [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

 private:
  [[noreturn]] void fail(int error) const;

  std::string path_;
  std::string temporary_;
  int descriptor_ = -1;
  std::uint64_t bytes_ = 0;
};

// For a run that writes none. It removes the certificate of an earlier run, which would be taken
// for that of this one, but leaves any other file.
Result::Certificate no_certificate(const std::string& path, const std::string& why);

}  // namespace kiteopt::detail
