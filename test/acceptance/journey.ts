import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ASSUME_UNDECLARED } from "../../provider/lifecycle/engine";
import { leftovers, removeAll } from "../../tools/acceptance/sweep";
import { type Result, type TestStack, testStack } from "../support/pulumi";
import { errorsIn, keyOf, operationsIn } from "./events";
import { type Resources, type Round, rounds, Skipped, type Story } from "./story";
import type { Subject } from "./subject";

/** What became of one story in one round. */
export interface Outcome {
  /** Why the step was not taken, or went wrong. */
  error?: unknown;
  /** What Pulumi did to the story's resources, such as `update`. */
  operations: string[];
  /** What `drift` reported of them. */
  findings: string[];
  notes: string[];
}

const UP = ["up", "--yes", "--continue-on-error", "--parallel", "100"];
const UP_AT_ONCE = [...UP, "--skip-preview"];

/** Takes stories through the rounds in one stack. A story that fails is left out from then on, and the others go on. */
export class Journey {
  readonly #outcomes = new Map<string, Outcome>();
  readonly #declared = new Map<Story, Resources>();
  /** The stories that take no further step, with the reason. */
  readonly #ended = new Map<Story, Skipped>();
  /** Those of them that Pulumi must keep away from. */
  readonly #failed = new Set<Story>();
  readonly #played = new Map<Round, Promise<void>>();

  private constructor(
    readonly subject: Subject,
    readonly stories: Story[],
    readonly stack: TestStack,
  ) {
    for (const story of stories) {
      const lacking = story.extension && !subject.features[story.extension];
      const reason = (lacking && `the console lacks the extension ${story.extension}`) || story.lacks?.(subject);
      if (reason) this.#end(story, reason, true);
    }
  }

  static async begin(subject: Subject, stories: Story[]) {
    const env = { ...subject.env, ROOT_PASSWORD: subject.spares.rootPassword };
    return new Journey(subject, stories, await testStack({ dir: "test/acceptance/program", env }));
  }

  /** Plays the rounds up to this one, each once. */
  async reach(round: Round, story: Story) {
    for (const each of rounds.slice(0, rounds.indexOf(round) + 1)) {
      if (!this.#played.has(each)) this.#played.set(each, this.#play(each));
      await this.#played.get(each);
    }
    return this.#outcome(round, story);
  }

  #outcome(round: Round, { key }: Story) {
    const id = `${round}/${key}`;
    if (!this.#outcomes.has(id)) this.#outcomes.set(id, { operations: [], findings: [], notes: [] });
    return this.#outcomes.get(id)!;
  }

  /** If the story's resources were never made, the stories that use them end too. */
  #end(story: Story, reason: string, isUnmade: boolean, failure?: unknown) {
    if (!this.#ended.has(story)) this.#ended.set(story, new Skipped(reason, { cause: failure }));
    for (const other of isUnmade ? this.stories : []) {
      if (!other.uses?.includes(story.key)) continue;
      if (this.#failed.has(story)) this.#failed.add(other);
      this.#end(other, reason, true, failure);
    }
  }

  #fail(round: Round, story: Story, error: unknown) {
    this.#outcome(round, story).error = error;
    this.#failed.add(story);
    // The later runs have `--exclude`, under which the provider deletes only on this word. No two stories share an object.
    this.stack.env[ASSUME_UNDECLARED] = "true";
    const step = `${story.name} ${story.steps[round]?.title ?? `in the round ${round}`}`;
    this.#end(story, `not tried, because "${step}" failed`, round === "create", error);
  }

  async #play(round: Round) {
    const cast = await this.#prepare(round);
    if (cast.length > 0) await this.#perform(round, cast);
    for (const story of this.stories) this.#outcome(round, story).error ??= this.#ended.get(story);
  }

  async #perform(round: Round, cast: Story[]) {
    // Only the first run has its preview, in which every id is unknown.
    if (round === "create") return this.#deploy(round, UP);
    if (round === "drift") return this.#findDrift(round);
    if (round === "repair") return this.#deploy(round, [...UP_AT_ONCE, "--refresh"]);
    if (round === "kill") return this.#kill(round, cast[0]);
    if (round === "destroy") return this.#destroy(round);
    if (round === "last plan") await this.#findDrift(round);
    if (round === "second plan" || round === "last plan") return this.#replan(round);
    return this.#deploy(round, UP_AT_ONCE);
  }

  /** Gives the stories that take a step in this round. */
  async #prepare(round: Round) {
    const cast: Story[] = [];
    // Backwards, so that a grant is revoked before its holder is removed.
    for (const story of this.stories.toReversed()) {
      const step = story.steps[round];
      if (!step || this.#ended.has(story)) continue;
      try {
        if (round === "repair" && this.#outcome("drift", story).error) throw new Skipped("nothing was changed outside");
        await step.prepare?.(this.subject);
        if (step.declare) this.#declared.set(story, step.declare(this.subject));
        cast.push(story);
      } catch (error) {
        this.#outcome(round, story).error = error;
        if (error instanceof Skipped) {
          if (error.wholeStory) this.#end(story, error.message, true);
        } else if (round !== "drift") this.#fail(round, story, error);
      }
    }
    const resources = Object.assign({}, ...this.stories.map((story) => this.#declared.get(story)));
    await writeFile(join(this.stack.dir, "resources.json"), JSON.stringify(resources));
    return cast;
  }

  #going() {
    return this.stories.filter((story) => !this.#ended.has(story));
  }

  #exclusions() {
    return [...this.#failed].flatMap(({ key }) => ["--exclude", `**::${key}.*`]);
  }

  /** One refusal can end a whole run, so it is repeated without the stories at fault until it succeeds. */
  async #deploy(round: Round, args: string[]) {
    while (this.#going().length > 0) {
      const result = await this.stack.run([...args, ...this.#exclusions()]);
      this.#record(round, result);
      if (result.code === 0) return;
      const blamed = this.#going().filter(({ key }) => errorsIn(result, key));
      for (const story of blamed.length > 0 ? blamed : this.#going()) {
        const text = errorsIn(result, story.key);
        if (await this.#followAdvice(this.#outcome(round, story), story, text)) continue;
        this.#fail(round, story, new Error(text || `pulumi ${args[0]} failed:\n${result.output}`));
      }
    }
  }

  #record(round: Round, result: Result) {
    for (const story of this.stories) this.#outcome(round, story).operations.push(...operationsIn(result, story.key));
  }

  /**
   * A vendor's engine loses a task now and then, through no fault of the provider. Then the suite does once what the
   * error tells an operator to do, and the verdict says so.
   */
  async #followAdvice({ notes }: Outcome, { key }: Story, error: string) {
    const { server, hosts, run } = this.subject;
    if (server || notes.length > 0 || !/\b(unknown|lost)\b.*pulumi up again/is.test(error)) return false;
    const [, command] = new RegExp(`gluster (volume [a-z-]+ ${run}-${key}(?: [\\w.:/-]+)*? stop)\\b`).exec(error) ?? [];
    if (command && !(await hosts?.gluster?.(command.split(" ")).then(Boolean, () => false))) return false;
    notes.push(`Repeated once, as this error advised: ${error}`);
    return true;
  }

  /** Our console's log also shows a write that Pulumi does not count. */
  async #replan(round: Round) {
    const requests = this.subject.server?.requests;
    requests?.clear();
    await this.#deploy(round, [...UP_AT_ONCE, "--refresh"]);
    const writes = requests?.writes().map(({ method, path }) => `${method} ${path}`) ?? [];
    for (const story of this.#going()) this.#outcome(round, story).operations.push(...writes);
  }

  async #findDrift(round: Round) {
    const { code, stdout, output } = await this.stack.cli(["drift", "--format", "json"]);
    const report = stdout.startsWith("{")
      ? JSON.parse(stdout)
      : { resources: [], down: [], errors: [{ message: output }] };
    for (const story of this.#going()) {
      const outcome = this.#outcome(round, story);
      const isOwn = ({ urn }) => !urn || keyOf(urn) === story.key;
      const isDown = ({ volume }) => (volume ? volume === `${this.subject.run}-${story.key}` : story.key === "pool");
      for (const { status, differences } of report.resources.filter(isOwn)) {
        outcome.findings.push(...(status === "gone" ? [status] : differences.map(({ property }) => property)));
      }
      outcome.findings.push(...report.down.filter(isDown).map(({ name, status }) => `${name} is ${status}`));
      const problem =
        report.errors.find(isOwn)?.message ?? (code === 0 && outcome.findings[0] && "its exit status was 0");
      if (problem) outcome.error ??= new Error(`pulumi-gluster drift: ${problem}`);
    }
  }

  async #kill(round: Round, story: Story) {
    const running = this.stack.spawn([...UP_AT_ONCE, ...this.#exclusions()]);
    const isRunning = () => running.child.exitCode === null;
    try {
      while (isRunning() && !(await story.steps[round]!.isUnderWay!(this.subject))) await sleep(500);
    } catch (error) {
      this.#fail(round, story, error);
    }
    running.child.kill("SIGKILL");
    const result = await running.done;
    if (result.code === 0) this.#end(story, "the shrink finished before it could be killed", false);
    else if (result.code !== null) this.#fail(round, story, new Error(errorsIn(result, story.key) || result.output));
    else await this.stack.run(["cancel", "--yes"]);
  }

  async #destroy(round: Round) {
    // The volume of a failed story may be stuck, and would then keep the hosts from being destroyed.
    const { api, run, server } = this.subject;
    const labels = [...this.#failed].map(({ key }) => `volume "${run}-${key}"`);
    const stuck = async () => [(await leftovers(api, run, {})).flat().filter(({ label }) => labels.includes(label))];
    if (labels.length > 0) await removeAll(stuck, server && 100).catch(() => {});

    const result = await this.stack.destroy(["--continue-on-error", "--parallel", "100"]);
    this.#record(round, result);
    for (const story of this.#going()) {
      const isUnfinished = result.code !== 0 && !this.#outcome(round, story).operations.includes("delete");
      const text = errorsIn(result, story.key) || (isUnfinished && `pulumi destroy failed:\n${result.output}`);
      if (text) this.#fail(round, story, new Error(text));
    }
  }
}
