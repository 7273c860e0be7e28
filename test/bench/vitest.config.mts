import { cpus, totalmem } from "node:os";
import { defineConfig } from "vitest/config";
import type { Reporter } from "vitest/node";
import { common } from "../../vitest.config.mts";
import { SkipReporter } from "../support/runner.mts";

const table: Reporter = {
  onTestRunEnd(modules) {
    const rows = [...modules]
      .sort((a, b) => a.moduleId.localeCompare(b.moduleId))
      .flatMap((module) => [...module.children.allTests()].flatMap((test) => test.meta().rows ?? []));
    const head = ["Work", "Measured", "Beside", "Measured", "Ratio", "Goal", "Met", "Notes"];
    const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`;
    console.log(`${machine}, Node ${process.version}\n`);
    for (const cells of [head, head.map(() => "---"), ...rows]) console.log(`| ${cells.join(" | ")} |`);
  },
};

export default defineConfig({
  test: {
    ...common,
    include: ["test/bench/*.bench.ts"],
    reporters: ["verbose", new SkipReporter(), table],
    // A measurement must have the machine to itself.
    fileParallelism: false,
    maxWorkers: 1,
    testTimeout: 3_600_000,
  },
});
