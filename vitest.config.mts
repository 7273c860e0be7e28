import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Limits only catch a hang: no test may depend on how fast the machine is.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
