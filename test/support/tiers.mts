// A test file's path decides which of `npm run test:fast`, `npm test` and `npm run test:full` run it. Each runs all
// that the one before it does. A file that matches nothing here is in the fast tier.

/** Files that run the Pulumi CLI. */
export const pulumiFiles = [
  "test/{acceptance,e2e,gluster,install}/**/*.test.ts",
  "test/cli/{discover,gitops,stack}.test.ts",
  "test/tools/bench.test.ts",
  "test/**/*.pulumi.test.ts",
];

/** Files that need containers, or too much of the fast tier's two minutes. */
const slowFiles = [
  "test/**/*.slow.test.ts",
  "test/backend/gluster*.test.ts",
  "test/cli/drift{,-authors,-checks,-state,-table}.test.ts",
  "test/console/{durability,manual}.test.ts",
  "test/console/recorded/*.test.ts",
  "test/provider/bricks/{sweep-*,engines,interruptions,ownership,random-edits,slow-console}.test.ts",
  "test/provider/lifecycle/{lifecycle,owners,shown}.test.ts",
  "test/provider/resources/{option-groups,reference}.test.ts",
  "test/sdk/large-replies.test.ts",
  "test/tools/pulumi-cli.test.ts",
];

/** Costly files that repeat, on another profile or in another setting, what `npm test` shows once. */
const repeats = [
  "test/**/*.full.test.ts",
  "test/acceptance/engine-*.test.ts",
  "test/e2e/{acceptance-command,everything}.test.ts",
  "test/install/{bun,install}.test.ts",
  "test/provider/bricks/sweep-engine-*.test.ts",
  "test/tools/bench.test.ts",
];

/** By Vitest's `--mode`. With no mode, nothing is left out. */
export const leftOutOf: Record<string, string[]> = {
  fast: [...pulumiFiles, ...slowFiles, ...repeats],
  standard: repeats,
};
