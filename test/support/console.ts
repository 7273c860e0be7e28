import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished } from "vitest";
import { addDirectoryUser, type ConsoleOptions, profileNames, type RunningConsole, startConsole } from "../../console";

export type Profile = (typeof profileNames)[number];

const isQuickTier = /^(fast|standard)$/.test(process.env.PULUMI_GLUSTER_TEST_TIER ?? "");

/** The quicker tiers take the profile that is least like `guide`, which every test that names no profile runs on. */
export const profiles: readonly Profile[] = isQuickTier ? ["engine-4.5"] : profileNames;

const people = { alice: ["storage-admins"], bob: ["auditors"], carol: [] };
const atEndOfFile: (() => Promise<void>)[] = [];
afterAll(async () => {
  for (const close of atEndOfFile.splice(0)) await close();
});

/**
 * A console that takes no time over anything. It is closed after the test that started it, or after the file if a hook
 * did. Its directory has alice, bob and carol @example.com, whose passwords are `<name>-secret`. An internal error in
 * the console fails the test.
 */
export async function testConsole(options: ConsoleOptions = {}): Promise<RunningConsole> {
  const folder = mkdtempSync(join(tmpdir(), "gluster-directory-"));
  const errors: unknown[] = [];
  let running: RunningConsole | undefined;
  const close = async () => {
    await running?.close();
    rmSync(folder, { recursive: true, force: true });
    if (errors.length > 0) throw errors[0];
  };
  try {
    onTestFinished(close);
  } catch {
    atEndOfFile.push(close);
  }

  const directoryFile = join(folder, "directory.json");
  for (const [name, groups] of Object.entries(people)) {
    const address = `${name}@example.com`;
    await addDirectoryUser(directoryFile, {
      name: address,
      email: address,
      password: `${name}-secret`,
      groups,
      hashCost: 1,
    });
  }
  running = await startConsole({
    paceMs: 0,
    disposable: true,
    directoryFile,
    onError: (error) => errors.push(error),
    ...options,
  });
  return running;
}
