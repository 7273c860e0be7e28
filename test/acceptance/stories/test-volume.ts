import { posix } from "node:path";
import { expect } from "vitest";
import { destroyed, idOf, plans, type Step, type Story } from "../story";
import { FILE_COUNT, type Place, type Subject } from "../subject";
import { hostResource, hostsOf, POOL, poolOf } from "./pool";

/** Far longer than a task on a few small files takes, and short of the default of a week. */
const TASK_MINUTES = 15;

/**
 * One story's volume. Bricks are written as a letter for the host and a number for the folder: "a1 b1 b2 c2". With two
 * spare hosts, c is a.
 */
export class TestVolume {
  readonly resource: string;
  #written?: string[];

  constructor(readonly key: string) {
    this.resource = `${key}.volume`;
  }

  name({ run }: Subject) {
    return `${run}-${this.key}`;
  }

  places(subject: Subject, bricks: string): Place[] {
    return bricks.split(" ").map(([letter, folder]) => ({
      host: "abc".indexOf(letter) % subject.spares.hosts.length,
      path: posix.join(subject.spares.brickFolder, `${this.name(subject)}-${folder}`),
    }));
  }

  /** What a `Volume` and a `BrickSet` both take. */
  brickArgs(subject: Subject, bricks: string) {
    return {
      bricks: this.places(subject, bricks).map(({ host, path }) => ({ hostId: idOf(hostResource(host)), path })),
      force: subject.spares.force,
      taskTimeoutMinutes: TASK_MINUTES,
    };
  }

  declare(subject: Subject, bricks: string, more: object) {
    const fixed = { name: this.name(subject), clusterId: idOf(POOL), deletionProtection: false };
    return { [this.resource]: { kind: "Volume", args: { ...fixed, ...this.brickArgs(subject, bricks), ...more } } };
  }

  async read(subject: Subject) {
    const pool = await poolOf(subject);
    const live = await pool?.volumes.findByName(this.name(subject));
    return live && { ...live, handle: pool!.volume(live.id) };
  }

  /** An engine may list the bricks of a set in any order. */
  async expectBricks(subject: Subject, bricks: string, counts: object = { replicaCount: 2 }) {
    const [{ handle, ...live } = { handle: undefined }, hosts] = [await this.read(subject), await hostsOf(subject)];
    expect(live).toMatchObject({ status: "up", ...counts });
    const addressOf = (hostId) => hosts.find(({ id }) => id === hostId)?.address;
    const listed = (await handle!.bricks.list()).map(({ hostId, path }) => `${addressOf(hostId)}:${path}`);
    const wanted = this.places(subject, bricks).map(({ host, path }) => `${subject.spares.hosts[host]}:${path}`);
    expect(listed.sort()).toEqual(wanted.sort());
  }

  async fill(subject: Subject) {
    this.#written ??= await subject.files?.write(this.name(subject));
  }

  /** `holders` are bricks that must have received files. */
  async expectFiles(subject: Subject, holders?: string) {
    expect(this.#written).toHaveLength(FILE_COUNT);
    expect(await subject.files!.read(this.name(subject))).toEqual(this.#written);
    for (const brick of holders && subject.hosts ? this.places(subject, holders) : []) {
      expect(await subject.hosts!.countFiles(brick), `the files in ${brick.path}`).toBeGreaterThan(0);
    }
  }

  /** A step that declares these bricks and counts, with files on the volume. */
  reshaped(title: string, bricks: string, counts: object = { replicaCount: 2 }, holders?: string): Step {
    return {
      title,
      prepare: (subject) => this.fill(subject),
      declare: (subject) => this.declare(subject, bricks, counts),
      expected: "update",
      check: (subject) => this.expectBricks(subject, bricks, counts),
      checkFiles: (subject, succeeded) => this.expectFiles(subject, succeeded ? holders : undefined),
    };
  }

  /** The story of a volume that begins with `bricks` and `counts`. */
  story(name: string, bricks: string, counts: object, steps: Story["steps"], more: Partial<Story> = {}): Story {
    const create: Step = {
      title: "is created",
      declare: (subject) => this.declare(subject, bricks, counts),
      expected: "create",
      check: (subject) => this.expectBricks(subject, bricks, counts),
    };
    const destroy = destroyed(async (subject) => (await this.read(subject))?.name);
    return { key: this.key, name, uses: ["pool"], steps: { create, ...plans, destroy, ...steps }, ...more };
  }
}
