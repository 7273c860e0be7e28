import { printable, unicodeEscape } from "../terminal";
import type { Cause, Report, ResourceDrift } from "./report";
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

/** In a code span nothing is markup, a link or a mention. Only these two characters could end it or its cell. */
function code(text: string): string {
  return `\`${printable(text).replace(/[`|]/g, unicodeEscape)}\``;
}

function rows(report: Report, resource: ResourceDrift): string[] {
  const row = (cells: string[], cause: Cause | null): string =>
    `| ${[code(resourceText(report, resource)), ...cells, cause ? code(causeText(cause)) : ""].join(" | ")} |`;
  if (resource.status === "gone") return [row(["", "", "**gone**"], resource.cause)];
  return resource.differences.map((each) => row([each.property, ...values(each, report.names)].map(code), each.cause));
}

/** The report for a pull request's comment or a job's summary. */
export function markdownReport(report: Report): string[] {
  const list = (heading: string, items: string[]): string[] =>
    items.length > 0 ? ["", `### ${heading}`, "", ...items.map((item) => `- ${code(item)}`)] : [];
  const table = [
    "",
    "| Resource | Property | Declared | Live | Changed |",
    "|---|---|---|---|---|",
    ...report.resources.flatMap((resource) => rows(report, resource)),
    "",
    nextStep(report),
  ];
  return [
    `## Drift report${report.stack && ` for ${code(report.stack)}`}`,
    "",
    summary(report),
    ...(report.resources.length > 0 ? table : []),
    ...list(
      "Down",
      report.down.map((each) => findingText(report, each)),
    ),
    ...list(
      "Needs attention",
      report.attention.map((each) => attentionText(report, each)),
    ),
    ...list(
      undeclaredHeading(report),
      report.undeclared.map((each) => findingText(report, each)),
    ),
    ...list(
      "Not checked",
      report.unchecked.map((each) => uncheckedText(report, each)),
    ),
    ...list(
      "Errors",
      report.errors.map(({ message }) => message),
    ),
  ];
}
