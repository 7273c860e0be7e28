import { defineConfig } from "vitest/config";
import type { Reporter } from "vitest/node";
import { common } from "../../vitest.config.mts";

/** Ends the run with what did not pass, by name, and with plain counts. Tests that `-t` left out are not counted. */
const verdict: Reporter = {
  onTestRunEnd(modules) {
    for (const module of modules) {
      const counts = { passed: 0, failed: 0, skipped: 0 };
      const lines: string[] = [];
      for (const test of module.children.allTests()) {
        const result = test.result();
        if (result.state === "pending" || (result.state === "skipped" && !result.note)) continue;
        counts[result.state]++;
        if (result.state === "failed") lines.push(`Failed   ${test.name}: ${result.errors[0]?.message.split("\n")[0]}`);
        if (result.state === "skipped") lines.push(`Skipped  ${test.name}: ${result.note}`);
        for (const { message } of test.annotations()) lines.push(`Note     ${test.name}: ${message}`);
      }
      const [suite] = module.children.suites();
      const totals = Object.entries(counts).map(([state, count]) => `${count} ${state}`);
      console.log([...lines, `${suite?.name ?? module.relativeModuleId}: ${totals.join(", ")}.\n`].join("\n"));
    }
  },
};

export default defineConfig({
  test: {
    ...common,
    include: [process.env.GLUSTER_ACCEPTANCE_RUN ? "test/acceptance/given.run.ts" : "test/acceptance/*.test.ts"],
    reporters: ["verbose", verdict],
  },
});
