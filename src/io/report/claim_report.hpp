// The verdict on a claim, for people and for programs. The subject's title is the claim's text.
#pragma once

#include "claims/claim.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail::io {

void write_claim_text(const claims::Verdict& verdict, const Subject& subject, const TextSink& out);
void write_claim_json(const claims::Verdict& verdict, const Subject& subject, const TextSink& out);

const char* status_name(claims::Truth truth);
// Why it is undecided. Empty if it is not.
const char* reason_name(const claims::Verdict& verdict);
// What the status means, as the rest of a sentence.
std::string explanation(const claims::Verdict& verdict);
int exit_code(claims::Truth truth);

}  // namespace kiteopt::detail::io
