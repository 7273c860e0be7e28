import { stripVTControlCharacters } from "node:util";
import type { Result } from "../support/pulumi";

/** The key of the story that a resource belongs to. */
export function keyOf(urn = "") {
  return urn.split("::").at(-1)!.split(".")[0];
}

/** What a run did to a story's resources, leaving out reads. */
export function operationsIn(result: Result, key: string): string[] {
  return result
    .events()
    .flatMap(({ resOutputsEvent: event }) => (event && !event.planning ? event.metadata : []))
    .filter(({ urn, op }) => keyOf(urn) === key && op !== "same" && op !== "refresh")
    .map(({ op }) => op);
}

/** The errors that a run reported of a story's resources, or "". */
export function errorsIn(result: Result, key: string): string {
  return result
    .events()
    .flatMap(({ diagnosticEvent: event }) => (event?.severity === "error" && keyOf(event.urn) === key ? event : []))
    .map(({ message }) =>
      stripVTControlCharacters(message)
        .replace(/<\{%.*?%\}>/g, "")
        .replace(/^\d+ errors? occurred:\s+\* /, "")
        .trim(),
    )
    .join("\n");
}
