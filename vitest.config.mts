import { availableParallelism } from "node:os";
import { defineConfig, type TestUserConfig } from "vitest/config";
import { SkipReporter, SlowestFirst } from "./test/support/runner.mts";
import { leftOutOf } from "./test/support/tiers.mts";

export const common: TestUserConfig = {
  globalSetup: "test/support/global-setup.ts",
  reporters: ["default", new SkipReporter()],
  sequence: { sequencer: SlowestFirst },
  // More workers than cores on a small machine, since the container suites mostly wait.
  maxWorkers: Math.max(4, availableParallelism() - 1),
  // Limits only catch a hang: no test may depend on how fast the machine is.
  testTimeout: 300_000,
  hookTimeout: 300_000,
  expect: { poll: { timeout: 60_000 } },
  // The reaper is an image that a closed network cannot pull; suites remove their own containers.
  env: { TESTCONTAINERS_RYUK_DISABLED: "true" },
};

export default defineConfig(({ mode }) => ({
  test: {
    ...common,
    include: ["test/**/*.test.ts"],
    exclude: leftOutOf[mode] ?? [],
    // Each file has a short-lived process, in which optimizing code and collecting a small heap do not pay.
    execArgv: mode === "fast" ? ["--no-opt", "--min-semi-space-size=32", "--max-semi-space-size=32"] : [],
    env: { ...common.env, PULUMI_GLUSTER_TEST_TIER: mode },
  },
}));
