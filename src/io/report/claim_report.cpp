#include "io/report/claim_report.hpp"

#include "core/numbers.hpp"
#include "io/report/text_layout.hpp"

namespace kiteopt::detail::io {
namespace {

using claims::Obstacle;
using claims::Truth;

void write_place(const TextSink& out, const claims::Verdict& verdict, const Subject& subject) {
  const claims::Place& place = verdict.place;
  if (place.box.empty()) return;
  const bool is_undefined = verdict.obstacle == Obstacle::undefined;
  const std::string finding =
      is_undefined ? "\nThe claim is undefined at" : "\nThe claim is false at";
  if (!place.exact_point.empty()) {
    out(finding + '\n');
    return write_by_name(out, subject.variables, place.box.size(),
                         [&](std::size_t i) { return " = " + place.exact_point[i]; });
  }
  if (verdict.truth == Truth::refuted || is_undefined) {
    out(finding + " some point of the setting with\n");
  } else if (std::ranges::all_of(place.box, [](Interval side) { return is_point(side); })) {
    return write_point(out, "It is undecided near", place.point, subject);
  } else {
    out("\nIt is undecided near\n");
  }
  write_box(out, subject.variables, place.box);
}

}  // namespace

const char* status_name(Truth truth) {
  if (truth == Truth::undecided) return "undecided";
  return truth == Truth::proved ? "proved" : "refuted";
}

const char* reason_name(const claims::Verdict& verdict) {
  switch (verdict.obstacle) {
    case Obstacle::precision: return "precision";
    case Obstacle::domain: return "domain";
    case Obstacle::undefined: return "undefined";
    case Obstacle::limit:
    case Obstacle::none: break;
  }
  return reason_name(verdict.limit);
}

std::string explanation(const claims::Verdict& verdict) {
  switch (verdict.obstacle) {
    case Obstacle::precision: return "the bounds do not tell which side of a comparison is greater";
    case Obstacle::domain: return "it is not proved that the claim is defined at every point";
    case Obstacle::undefined: return "the claim is undefined at a point of the setting";
    case Obstacle::limit: return what_ended(verdict.limit);
    case Obstacle::none: break;
  }
  return verdict.truth == Truth::proved
             ? "the claim is defined and true at every point of the setting"
             : "the claim is false at a point of the setting";
}

int exit_code(Truth truth) {
  if (truth == Truth::undecided) return exit_code(Status::stalled);
  return exit_code(truth == Truth::proved ? Status::solved : Status::infeasible);
}

void write_claim_text(const claims::Verdict& verdict, const Subject& subject, const TextSink& out) {
  std::string text = paragraph(status_name(verdict.truth), explanation(verdict));
  if (!verdict.margin.is_empty())
    text += paragraph("margin",
                      "the least by which it holds is in " + print_interval(verdict.margin, 3));
  text +=
      line("search", boxes_text(verdict.boxes) + " in " + print_roughly(verdict.seconds, 3) + " s");
  text += certificate_lines(verdict.certificate);
  if (verdict.obstacle == Obstacle::precision && is_bounded(verdict.margin)) {
    text +=
        paragraph("note",
                  "The two sides may be equal there. With some slack, as in a <= b + 1e-9, such "
                  "a claim can be proved.");
  }
  out(text);
  write_place(out, verdict, subject);
}

}  // namespace kiteopt::detail::io
