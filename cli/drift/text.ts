import type { Paint } from "../terminal";
import type { Report, ResourceDrift } from "./report";
import {
  attentionText,
  causeText,
  findingText,
  nextStep,
  resourceText,
  summary,
  uncheckedText,
  undeclaredHeading,
  values,
} from "./wording";

function resourceLines(report: Report, resource: ResourceDrift, paint: Paint): string[] {
  const { status, cause, differences } = resource;
  const name = resourceText(report, resource);
  if (status === "gone") {
    return [paint(`- ${name} is gone`, "red"), ...(cause ? [paint(`    deleted ${causeText(cause)}`, "dim")] : [])];
  }
  return [
    paint(`~ ${name}`, "yellow"),
    ...differences.flatMap((difference) => {
      const [declared, live] = values(difference, report.names);
      return [
        `    ${paint(difference.property, "bold")}: declared ${paint(declared, "green")}, live ${paint(live, "red")}`,
        ...(difference.cause ? [paint(`      changed ${causeText(difference.cause)}`, "dim")] : []),
      ];
    }),
  ];
}

/** The report for a terminal or a log. Errors go to standard error, and are not in it. */
export function textReport(report: Report, paint: Paint): string[] {
  const section = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? [paint(heading, "bold"), ...lines.map((line) => `  ${line}`), ""] : [];
  return [
    ...section(
      `Drift in ${report.stack}`,
      report.resources.flatMap((each) => resourceLines(report, each, paint)),
    ),
    ...section(
      "Down",
      report.down.map((each) => paint(`! ${findingText(report, each)}`, "red")),
    ),
    ...section(
      "Needs attention",
      report.attention.map((each) => paint(`! ${attentionText(report, each)}`, "red")),
    ),
    ...section(
      undeclaredHeading(report),
      report.undeclared.map((each) => paint(`+ ${findingText(report, each)}`)),
    ),
    // Where nothing was checked, the summary says it all.
    ...section(
      "Not checked",
      report.checked > 0 ? report.unchecked.map((each) => paint(`? ${uncheckedText(report, each)}`)) : [],
    ),
    paint(summary(report), report.result === "clean" ? "green" : "bold"),
    ...(report.resources.length > 0 ? [nextStep(report)] : []),
  ];
}
