import { Refusal } from "../../provider/errors";
import { type Api, GlusterError, hasCode } from "../../sdk";
import type { Findings, Unchecked } from "./report";

/** One thing to find out. `subject` ends the sentence "Cannot check …". */
export type Check = Pick<Unchecked, "check" | "subject"> & { urn?: string };

export function isExpected(error: unknown): error is Error {
  return error instanceof Refusal || error instanceof GlusterError;
}

function causeOf(error: Error): unknown {
  return error instanceof Refusal ? error.cause : error;
}

/** Records a check that failed, which makes the report an error. */
export function noteFailure(findings: Findings, url: string | null, check: Check, detail: string): void {
  const { urn = null, subject } = check;
  findings.unchecked.push({ check: check.check, subject, urn, console: url, reason: "failed", detail });
  const isWhole = check.check === "resource" && urn !== null;
  findings.errors.push({ urn, message: isWhole ? detail : `Cannot check ${subject}: ${detail}` });
}

/** Runs the checks of one console, so that a failure costs only the check that met it and is never silent. */
export class Checks {
  /** Set once the console has stopped answering. Every later check would only wait out its own retries. */
  private outage?: Error;
  private probing?: Promise<void>;
  private readonly abandoned = new Set<Check["check"]>();

  constructor(
    private readonly api: Api,
    readonly findings: Findings,
  ) {}

  /** Resolves to undefined if the check failed. */
  async attempt<T>(check: Check, work: () => Promise<T>): Promise<T | undefined> {
    if (this.outage) return undefined;
    try {
      return await work();
    } catch (error) {
      if (!isExpected(error)) throw error;
      await this.noticeOutage(error);
      if (!this.outage) this.failed(check, error.message);
      return undefined;
    }
  }

  /** For a look-up that only adds words to a finding. After one failure, the others of its kind are left out. */
  async lookUp<T>(check: "authors" | "names", work: () => Promise<T>): Promise<T | undefined> {
    if (this.outage || this.abandoned.has(check)) return undefined;
    try {
      return await work();
    } catch (error) {
      if (!isExpected(error)) throw error;
      if (this.abandoned.has(check)) return undefined;
      this.abandoned.add(check);
      const subject = check === "authors" ? "who made the changes" : "the names of the objects in the report";
      this.failed({ check, subject }, error.message);
      return undefined;
    }
  }

  failed(check: Check, detail: string): void {
    noteFailure(this.findings, this.api.url, check, detail);
  }

  /** Records a check that was not tried, which leaves the exit status alone. */
  leftOut({ check, subject, urn }: Check, reason: Exclude<Unchecked["reason"], "failed">, detail: string): void {
    this.findings.unchecked.push({ check, subject, urn: urn ?? null, console: this.api.url, reason, detail });
  }

  /** A proxy can fail one path and serve the others, so a list that has worked before tells which it is. */
  private async noticeOutage(error: Error): Promise<void> {
    if (hasCode(causeOf(error), "unauthorized")) return this.giveUp(error);
    if (this.outage || !hasCode(causeOf(error), "unreachable", "timeout")) return;
    this.probing ??= this.api.clusters
      .list({ max: 1 })
      .then(
        () => {},
        () => this.giveUp(error),
      )
      .finally(() => {
        this.probing = undefined;
      });
    await this.probing;
  }

  private giveUp(error: Error): void {
    if (!this.outage) this.failed({ check: "console", subject: `the rest at ${this.api.url}` }, error.message);
    this.outage ??= error;
  }
}
