import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { leftovers } from "../../tools/acceptance/sweep";
import { Journey } from "./journey";
import { allStories } from "./stories";
import { comesTrue, type Round, rounds, Skipped, type Story, unset } from "./story";
import type { Candidate, Subject } from "./subject";

/** A test may have to wait for every round before its own. The limit only catches a hang. */
const SLOW = { timeout: 2 * 3_600_000 };

/** An engine copies Gluster's state every 15 s, and may for that long list what it saw before a change. */
async function onceSynced(subject: Subject, check: (subject: Subject) => Promise<unknown>) {
  const holds = () =>
    check(subject).then(
      () => true,
      () => false,
    );
  if (subject.server || !(await comesTrue(subject, 30, holds))) await check(subject);
}

/** Declares a test for each step of each story. Only the stories that `-t` selects are told, with those that they use. */
export function judge(candidate: Candidate, all = allStories()) {
  const stories = all.filter(({ extension }) => !extension || candidate.mayHaveExtensions);
  let subject: Subject | undefined;
  const reported = new Set();
  let journey: Promise<Journey> | undefined;

  const begin = async (tests) => {
    const keys = new Set(tests.filter(({ mode }) => mode !== "skip").map(({ meta }) => meta.story));
    for (const { key, uses = [] } of stories.toReversed()) if (keys.has(key)) for (const used of uses) keys.add(used);
    return Journey.begin(
      subject!,
      stories.filter(({ key }) => keys.has(key)),
    );
  };

  const stepTest = (name: string, round: Round, story: Story, body) =>
    test(name, { ...SLOW, meta: { story: story.key } }, async ({ task, skip, annotate }) => {
      journey ??= begin(task.suite!.tasks);
      const outcome = await (await journey).reach(round, story);
      for (const note of outcome.notes.splice(0)) await annotate(note);
      const { error } = outcome;
      const failure = error instanceof Skipped ? error.cause : error;
      const isNews = failure && !reported.has(failure);
      reported.add(failure);
      // A failure that had no selected test of its own must not pass for a mere skip.
      if (error instanceof Skipped && isNews) throw failure;
      if (error instanceof Skipped) skip(error.message);
      await body(outcome, skip);
    });

  describe(candidate.title, () => {
    beforeAll(async () => {
      subject = await candidate.open();
    });
    afterAll(() => subject?.api.close());

    for (const round of rounds) {
      for (const story of stories) {
        const step = story.steps[round];
        if (!step) continue;
        const name = `${story.name} ${step.title}`;
        stepTest(name, round, story, async ({ error, operations, findings }) => {
          if (error) throw error;
          if (round === "drift") expect(findings, "what drift found").toContain(step.expected);
          else if (step.expected) expect(operations, "what Pulumi did").toContain(step.expected);
          else expect({ operations, findings }).toEqual({ operations: [], findings: [] });
          if (step.check) await onceSynced(subject!, step.check);
        });
        if (!step.checkFiles) continue;
        // Also after a step that failed, which must not cost a file either.
        stepTest(`${name}, and keeps every file`, round, story, async ({ error }, skip) => {
          if (!subject!.files) skip(`files were not checked, because ${unset("SHELL")}`);
          await step.checkFiles!(subject!, !error);
        });
      }
    }

    test("Destroying leaves nothing on the console", SLOW, async ({ skip }) => {
      if (!journey) skip("no story was selected");
      await (await journey!).reach("destroy", stories[0]);
      const { api, run, spares } = subject!;
      expect((await leftovers(api, run, spares)).flat().map(({ label }) => label)).toEqual([]);
    });
  });
}
