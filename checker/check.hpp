// Checks a certificate of kiteopt. docs/certificates.md specifies the format and the rules.
#pragma once

#include <streambuf>
#include <string>

namespace checker {

struct Verdict {
  bool is_verified = false;
  // The statement that is verified, or else the first step that fails and why.
  std::string text;
};

// Reads the input once, from its start to its end. Only one thread may call it.
Verdict check(std::streambuf& input);

}  // namespace checker
