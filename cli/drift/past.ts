// What the stack's own records say, with no console: operations that never ended, and refreshes that hid a change.
import { refreshedArguments } from "../../provider/lifecycle/stored";
import { counted } from "../../provider/words";
import { resourceName, type Stack } from "../state/stack";
import type { Updates } from "../state/updates";
import { noteFailure } from "./checks";
import { type Findings, noFindings, type Unchecked } from "./report";

const DROPPED = { check: "refresh", subject: "for objects that pulumi refresh dropped from the state" } as const;

/** Qualifies a clean report that was made from a file. */
export const NO_HISTORY: Unchecked = {
  ...DROPPED,
  urn: null,
  console: null,
  reason: "unsupported",
  detail: "A state file does not record them. Use --stack, or run pulumi preview.",
};

export function reviewPast(stack: Stack, updates: Updates | undefined): Findings {
  const findings = noFindings();
  for (const { urn, kind, operation } of stack.pending) {
    findings.attention.push({
      kind: "interrupted",
      subject: resourceName(kind, urn),
      urn,
      console: null,
      detail: `Pulumi began ${operation} it and has not finished. Unless an update is running now, run pulumi up.`,
    });
  }
  for (const { urn, lifecycle, inputs } of stack.resources) {
    const names = refreshedArguments(inputs);
    if (names.length === 0) continue;
    findings.attention.push({
      kind: "refreshed",
      subject: resourceName(lifecycle.kind, urn),
      urn,
      console: null,
      detail:
        `pulumi refresh copied an outside change of ${names.join(", ")} into the state, so what the program declares ` +
        "is no longer known. pulumi preview shows the difference. Run pulumi up, after editing the program if the " +
        "change is to stay.",
    });
  }
  if (updates && "failure" in updates) noteFailure(findings, null, DROPPED, updates.failure);
  else if (updates?.dropped) {
    noteFailure(
      findings,
      null,
      DROPPED,
      `Since the last pulumi up, a refresh has dropped ${counted(updates.dropped, "deleted resource")}, and the state ` +
        "no longer says which. pulumi preview shows what the program still declares. Run pulumi up.",
    );
  }
  return findings;
}
