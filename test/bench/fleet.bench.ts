import { copyFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { startConsole } from "../../console";
import { type TestStack, testStack } from "../support/pulumi";
import { deployedFleet, drift, fleetProgram, pulumi, up } from "./fleet";
import { compare, figure, once, ROUNDS, seconds, sideBySide, sized } from "./measure";

const LATENCY_MS = 20;
const IDLE = "./idle-provider.cjs";
const FLOOR = "a provider that does nothing";

const consoles: { close(): Promise<void> }[] = [];
afterAll(() => Promise.all(consoles.map((server) => server.close())));

/** Deploys the volumes, the cluster and hosts being there already. */
async function realFleet(volumes: number) {
  const server = await startConsole({ paceMs: 0 });
  consoles.push(server);
  const stack = await deployedFleet(server, fleetProgram(0));
  await stack.write(fleetProgram(volumes));

  server.faults.latency(LATENCY_MS);
  let requests = 0;
  server.faults.intercept(async (_request, phase) => {
    if (phase === "before") requests++;
  });
  const fleet = {
    stack,
    note: "",
    async time(work: () => Promise<unknown>) {
      requests = 0;
      const time = await seconds(work);
      fleet.note = `${figure(requests)} requests`;
      return time;
    },
  };
  const upTime = await fleet.time(() => up(stack));
  expect(server.state.volumes()).toHaveLength(volumes);
  return { fleet, upTime, upNote: fleet.note };
}

async function idleFleet(volumes: number, like: TestStack) {
  const stack = await testStack({ program: fleetProgram(0, { library: IDLE }) });
  const { resources } = (await like.state()).deployment;
  const withoutSecrets = (props: object) => ({ ...props, rootPassword: undefined });
  const samples = resources
    .filter(({ inputs }: any) => inputs?.__kind)
    .map(({ inputs, outputs }: any) => [
      inputs.__kind,
      { inputs: withoutSecrets(inputs), outputs: withoutSecrets(outputs) },
    ]);
  await writeFile(join(stack.dir, "sample.json"), JSON.stringify(Object.fromEntries(samples)));
  await copyFile(join(__dirname, IDLE), join(stack.dir, IDLE));
  await up(stack);
  await stack.write(fleetProgram(volumes, { library: IDLE }));
  return { stack, upTime: await seconds(() => up(stack)) };
}

const stateKb = async (stack: TestStack) => figure(Math.round(JSON.stringify(await stack.state()).length / 1000));

describe.each([
  { size: 100, rounds: ROUNDS },
  // Pulumi alone takes minutes over these.
  { size: 1000, rounds: 1 },
])("fleet-$size", ({ size, rounds }) => {
  const volumes = sized(size);
  const of = `of ${figure(volumes)} volumes`;
  const deployPair = async () => {
    const real = await realFleet(volumes);
    return { real, idle: await idleFleet(volumes, real.fleet.stack) };
  };
  const deployed = once(deployPair);

  test("up", async (context) => {
    const { real, idle } = await deployed();
    const pairs = [{ real, idle }];
    while (pairs.length < rounds) pairs.push(await deployPair());
    compare(context, {
      work: `\`up\` ${of}`,
      ours: pairs.map((pair) => pair.real.upTime),
      beside: FLOOR,
      theirs: pairs.map((pair) => pair.idle.upTime),
      goal: { asLong: 1.25 },
      notes: `${real.upNote}; state of ${await stateKb(real.fleet.stack)} and ${await stateKb(idle.stack)} kB`,
    });
  });

  test.for(
    [
      { command: "preview", flags: [], asLong: 1.1 },
      { command: "refresh", flags: ["--preview-only"], asLong: 1.5 },
    ].map((row) => [row.command, row] as const),
  )("%s", async ([, { command, flags, asLong }], context) => {
    const { real, idle } = await deployed();
    const run = (stack: TestStack) => () => pulumi(stack, command, ...flags, "--expect-no-changes");
    const [ours, theirs] = await sideBySide(
      [() => real.fleet.time(run(real.fleet.stack)), () => seconds(run(idle.stack))],
      command === "preview" ? rounds : ROUNDS,
    );
    const work = `\`${[command, ...flags].join(" ")}\` ${of}`;
    compare(context, { work, ours: ours!, beside: FLOOR, theirs: theirs!, goal: { asLong }, notes: real.fleet.note });
  });

  if (size < 1000) return;
  test("drift", async (context) => {
    const { fleet } = (await deployed()).real;
    const [theirs, ours] = await sideBySide([
      () => seconds(() => pulumi(fleet.stack, "refresh", "--preview-only", "--expect-no-changes")),
      () => fleet.time(() => drift(fleet.stack)),
    ]);
    const beside = "`pulumi refresh --preview-only`";
    compare(context, {
      work: `\`drift\` ${of}`,
      ours: ours!,
      beside,
      theirs: theirs!,
      goal: { asFast: 3 },
      notes: fleet.note,
    });
  });
});
