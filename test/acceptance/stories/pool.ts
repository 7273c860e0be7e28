import { expect } from "vitest";
import { comesTrue, idOf, life, plans, Skipped, type Story, unset } from "../story";
import type { Subject } from "../subject";

export const POOL = "pool.cluster";
export const hostResource = (index: number) => `pool.h${index}`;

export async function poolOf({ api, run }: Subject) {
  const cluster = await api.clusters.findByName(`${run}-pool`);
  return cluster && api.cluster(cluster.id);
}

/** In the order of their addresses. */
export async function hostsOf({ api, run, spares }: Subject) {
  const all = await api.hosts.list();
  return spares.hosts.flatMap((_, index) => all.find(({ name }) => name === `${run}-h${index}`) ?? []);
}

export const cluster = life({
  key: "cluster",
  name: "Cluster",
  values: [{ description: "First" }, { description: "Second", comment: "Updated" }],
  declare: ({ run }, values) => ({ "cluster.it": { kind: "Cluster", args: { name: `${run}-cluster`, ...values } } }),
  read: ({ api, run }) => api.clusters.findByName(`${run}-cluster`),
  outside: ["description", ({ api }, { id }) => api.clusters.update(id, { description: "Theirs" })],
});

export const hosts = life({
  key: "pool",
  name: "Host",
  values: [
    { comment: "First", tagged: false },
    { comment: "Second", tagged: true },
  ],
  declare: ({ run, spares }, { comment, tagged }) => ({
    [POOL]: { kind: "Cluster", args: { name: `${run}-pool` } },
    "pool.tag": { kind: "Tag", args: { name: `${run}-rack` } },
    ...Object.fromEntries(
      spares.hosts.map((address, index) => {
        const given = { name: `${run}-h${index}`, address, comment, tags: tagged ? [idOf("pool.tag")] : [] };
        const args = { ...given, clusterId: idOf(POOL), rootPassword: { $env: "ROOT_PASSWORD" } };
        return [hostResource(index), { kind: "Host", args }];
      }),
    ),
  }),
  async read(subject) {
    const [all, pool] = [await hostsOf(subject), await poolOf(subject)];
    if (all.length === 0 && !pool) return undefined;
    expect(all).toMatchObject(subject.spares.hosts.map((address) => ({ address, status: "up", clusterId: pool?.id })));
    return { ...all[0], tagged: (await subject.api.host(all[0].id).tags.list()).length > 0 };
  },
  outside: ["comment", ({ api }, { id }) => api.hosts.update(id, { comment: "Theirs" })],
});

const liveHook = async (subject: Subject) => (await poolOf(subject))?.hooks.findByName(subject.spares.hook!);
const hookIs = (status) => async (subject) => expect(await liveHook(subject)).toMatchObject({ status, conflicts: [] });
const declareHook = (enabled: boolean) => (subject: Subject) => ({
  "hook.it": {
    kind: "Hook",
    args: { name: subject.spares.hook, clusterId: idOf(POOL), enabled },
    dependsOn: subject.spares.hosts.map((_, index) => hostResource(index)),
  },
});

export const hook: Story = {
  key: "hook",
  name: "Hook",
  uses: ["pool"],
  lacks: ({ spares }) => !spares.hook && unset("HOOK"),
  steps: {
    "create on the pool": {
      title: "is created",
      async prepare(subject) {
        await subject.server?.sync();
        const { hooks } = (await poolOf(subject))!;
        if (!(await comesTrue(subject, 90, async () => (await hooks.list()).length > 0))) {
          throw new Skipped("the console has not listed the new cluster's hooks; an engine looks every two hours", {
            wholeStory: true,
          });
        }
      },
      declare: declareHook(true),
      expected: "create",
      check: hookIs("enabled"),
    },
    ...plans,
    drift: {
      title: "drifts",
      prepare: async (subject) => (await poolOf(subject))!.hooks.disable((await liveHook(subject))!.id),
      expected: "enabled",
    },
    repair: { title: "is repaired", expected: "update", check: hookIs("enabled") },
    update: { title: "is updated", declare: declareHook(false), expected: "update", check: hookIs("disabled") },
    // Its cluster must outlive it, or nothing could be seen.
    resume: { title: "is destroyed", declare: () => ({}), expected: "delete", check: hookIs("enabled") },
  },
};
