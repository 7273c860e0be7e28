// The sentences that the text and Markdown reports share. None of them is safe to print as it is.
import { LAST_UP } from "../../provider/lifecycle/compare";
import { counted, quoted } from "../../provider/words";
import type { Attention, Cause, Finding, PropertyDrift, Report, ResourceDrift, Unchecked } from "./report";

function shown(value: unknown, names: Report["names"]): string {
  const nameOf = (id: string): string => (Object.hasOwn(names, id) ? String(names[id]) : id);
  if (value === null) return "(not set)";
  if (typeof value === "string") return quoted(nameOf(value));
  if (value instanceof Object && "hostId" in value && "path" in value)
    return `${nameOf(String(value.hostId))}:${value.path}`;
  return Array.isArray(value) ? `[${value.map((item) => shown(item, names)).join(", ")}]` : JSON.stringify(value);
}

/** The declared and the live value. Of two long lists, only what tells them apart. */
export function values({ declared, live, secret }: PropertyDrift, names: Report["names"]): [string, string] {
  if (secret) return [String(declared), String(live)];
  const whole: [string, string] = [shown(declared, names), shown(live, names)];
  if (!Array.isArray(declared) || !Array.isArray(live)) return whole;
  const [before = [], after = []] = [declared, live].map((list) => list.map((item) => shown(item, names)));
  const common = new Set(before.filter((item) => after.includes(item)));
  if (common.size < 3 || common.size === Math.max(before.length, after.length)) return whole;
  const brief = (list: string[]): string =>
    `[${[`… ${common.size} in both`, ...list.filter((item) => !common.has(item))].join(", ")}]`;
  return [brief(before), brief(after)];
}

export function causeText({ user, via, time, eventId }: Cause): string {
  const at = `${time.slice(0, 19).replace("T", " ")} UTC (event ${eventId})`;
  if (via === "gluster-cli") return `with Gluster's command line, noticed at ${at}`;
  return user === null ? `at ${at}` : `by ${user} at ${at}`;
}

function place({ consoles }: Report, cluster: string | null, url: string): string {
  return `${cluster === null ? "" : ` in cluster ${quoted(cluster)}`}${consoles.length > 1 ? ` at ${url}` : ""}`;
}

export function resourceText(report: Report, { kind, label, cluster, console }: ResourceDrift): string {
  const namesCluster = kind === "Permission" || kind === "ClusterNetwork";
  return `${label}${place(report, namesCluster ? null : cluster, console)}`;
}

export function findingText(report: Report, { kind, name, volume, cluster, console, status }: Finding): string {
  const subject = kind === "grant" ? `grant of ${name}` : `${kind} ${kind === "brick" ? name : quoted(name)}`;
  const where = place(report, kind === "grant" ? null : cluster, console);
  return `${subject}${volume === null ? "" : ` of volume ${quoted(volume)}`}${where}${status ? ` (${status})` : ""}`;
}

export function attentionText(report: Report, { subject, console, detail }: Attention): string {
  return `${subject}${console === null ? "" : place(report, null, console)}: ${detail}`;
}

/** Why a check failed is told once, among the errors. */
export function uncheckedText(report: Report, { check, subject, console, reason, detail }: Unchecked): string {
  const where = console === null || check === "console" ? "" : place(report, null, console);
  return `${subject.replace(/^for /, "")}${where}: ${reason === "failed" ? "The check failed. See the error." : detail}`;
}

export function undeclaredHeading({ strict }: Report): string {
  return strict ? "Not declared" : "Not declared (drift only with --strict)";
}

/** Counts alone, and so safe as it is. */
export function summary({ result, resources, down, undeclared, attention, checked, total }: Report): string {
  if (total === 0 && result === "clean") return "No drift: the stack holds no pulumi-gluster resources.";
  const gone = resources.filter(({ status }) => status === "gone").length;
  const counts = {
    changed: resources.length - gone,
    gone,
    down: down.length,
    "in need of attention": attention.length,
    "not declared": undeclared.length,
  };
  const found = Object.entries(counts).flatMap(([what, count]) => (count > 0 ? `${count} ${what}` : []));
  const verdict = { clean: "No drift", drift: "Drift", error: "Incomplete" }[result];
  const scope = `${checked < total ? `${checked} of ` : ""}${counted(total, "resource")} checked`;
  return `${verdict}: ${[scope, ...found].join(", ")}.`;
}

/** What to do about the resources that differ. */
export function nextStep({ resources }: Report): string {
  const hasFailed = resources.some(({ differences }) => differences.some(({ property }) => property === LAST_UP));
  return hasFailed
    ? "The last pulumi up failed. Mend what its error names, then run pulumi up --refresh, which also undoes outside changes."
    : "To undo the changes, run pulumi up --refresh. To keep them, edit the program first.";
}
