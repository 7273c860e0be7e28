import { expect, test } from "vitest";
import { Journey } from "../acceptance/journey";
import { ourConsole } from "../acceptance/our-console";
import type { Story } from "../acceptance/story";

test("in the acceptance suite, a story that has failed keeps no other from deleting", async () => {
  const subject = await ourConsole("engine-4.5").open();
  const tag = (key, name) => () => ({ [`${key}.it`]: { kind: "Tag", args: { name } } });
  const broken: Story = {
    key: "broken",
    name: "Broken",
    steps: {
      create: { title: "is created", declare: tag("broken", "kept") },
      "create on the pool": { title: "fails", prepare: () => Promise.reject(new Error("It broke.")) },
    },
  };
  const sound: Story = {
    key: "sound",
    name: "Sound",
    steps: {
      create: { title: "is created", declare: tag("sound", "deleted") },
      "create on the pool": { title: "is destroyed", declare: () => ({}) },
    },
  };

  const journey = await Journey.begin(subject, [broken, sound]);
  const { error, operations } = await journey.reach("create on the pool", sound);
  await subject.api.close();
  expect({ error, operations }).toEqual({ error: undefined, operations: ["delete"] });
  const names = subject.server!.state.tags().map(({ name }) => name);
  expect(names).toContain("kept");
  expect(names).not.toContain("deleted");
});
