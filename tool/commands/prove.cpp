#include "claims/prove.hpp"

#include <algorithm>
#include <utility>

#include "commands/commands.hpp"
#include "io/parameters/parameters.hpp"
#include "io/report/claim_report.hpp"
#include "minibex/words.hpp"

namespace kiteopt::detail {
namespace {

struct ClaimWords {
  std::string claim;
  std::vector<std::string> ranges;
  std::string given;
};

minibex::StatedClaim load_claim(const ClaimWords& words) {
  if (words.given.empty()) return minibex::read_claim(words.claim, words.ranges);
  if (!words.ranges.empty()) {
    throw std::invalid_argument("kiteopt: unexpected argument " + io::quote(words.ranges[0]) +
                                "; with --given the ranges are those of the file");
  }
  return minibex::read_claim(io::read_source(words.given),
                             minibex::word_named("claim", words.claim));
}

// Fills in the names of the subject, once they are known.
claims::Verdict examine_claim(const ClaimWords& words, const io::Request& request,
                              io::Subject& subject) {
  io::ProgramLimits program(request.options, request.quiet);
  minibex::StatedClaim stated;
  try {
    const LimitsInForce checked(&program);
    stated = load_claim(words);
  } catch (const LimitReached& reached) {
    return claims::unexamined(request.options, reached.reason);
  }
  for (const std::string& warning : stated.warnings) io::write_message(warning);
  subject.variables = io::entry_names(stated.description.variables, stated.claim.box.size(), 'x');
  Options options = io::options_for(request, stated.claim.model.parameters, stated.description);
  options.certificate_names = subject.variables;
  program.begin_search(options);
  const LimitsInForce of_search(&program.for_search());
  return claims::prove(std::move(stated.claim), options, program.for_search());
}

// A claim such as '-x <= 1' would be taken for a flag, so it gets a space in front.
std::vector<std::string> with_claim_shielded(int argc, const char* const* argv) {
  std::vector<std::string> arguments(argv, argv + argc);
  for (std::string& each : arguments) {
    if (each.starts_with('-') && !each.starts_with("--") &&
        each.find_first_of("<>=") != std::string::npos)
      each.insert(0, " ");
  }
  return arguments;
}

}  // namespace

int prove_command(int argc, const char* const* argv) {
  ClaimWords words;
  io::Request request;
  io::Flags flags(
      "kiteopt prove",
      "Proves that a claim holds at every point, or finds one where it is false, as in\n"
      "  kiteopt prove 'x*exp(-x) <= 0.37 or x < 1' x=0:oo\n"
      "It exits with 0 if the claim is proved, 4 if refuted, and 3 if undecided.");
  flags.word("CLAIM", words.claim, "Comparisons with <, <=, =, >= or >, joined by 'and' and 'or'");
  flags.words("RANGES", words.ranges, "NAME=LOW:HIGH for each variable");
  flags.option("--given", "FILE.bch",
               "Take the variables, functions and constraints from this file", words.given);
  flags.group("Output");
  flags.flag("--json", request.json, "Print the result as JSON");
  flags.flag("--quiet", request.quiet, "Show no progress");
  flags.option("--certificate", "FILE", "Also write a proof that kiteopt-check can verify",
               request.options.certificate);
  io::add_parameter_flags(flags, request);
  flags.group("The run");
  io::add_limit_flags(flags, request.options);
  const std::vector<std::string> arguments = with_claim_shielded(argc, argv);
  std::vector<const char*> pointers(arguments.size());
  std::ranges::transform(arguments, pointers.begin(), &std::string::c_str);
  if (!flags.parse(argc, pointers.data())) return 0;
  if (words.claim.starts_with(" -")) words.claim.erase(0, 1);

  io::Subject subject{
      .variables = {}, .parameters = {}, .options = request.options, .title = words.claim};
  const claims::Verdict verdict = examine_claim(words, request, subject);
  std::string report;
  (request.json ? io::write_claim_json : io::write_claim_text)(
      verdict, subject, [&report](std::string_view text) { report += text; });
  io::write_output(report);
  const bool lacks_proof =
      verdict.truth == claims::Truth::proved && !verdict.certificate.error.empty();
  return lacks_proof ? io::exit_failure : io::exit_code(verdict.truth);
}

}  // namespace kiteopt::detail
