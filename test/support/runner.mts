import { relative } from "node:path";
import { BaseSequencer, type Reporter, type TestModule, type TestSpecification } from "vitest/node";

/** Folders whose suites take longest. The real-Gluster ones mostly wait, so the others run in their shadow. */
const SLOWEST_FIRST = ["test/gluster/", "test/backend/", "test/install/", "test/e2e/"];

export class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = (file: TestSpecification) => {
      const path = relative(this.ctx.config.root, file.moduleId);
      const index = SLOWEST_FIRST.findIndex((folder) => path.startsWith(folder));
      return index < 0 ? SLOWEST_FIRST.length : index;
    };
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

/** Names every skipped test with its reason, and fails a CI run that has one. */
export class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const strict = process.env.CI === "true";
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        const result = test.result();
        const reason = result.state === "skipped" ? result.note : undefined;
        // Outside CI, a test with no reason was only filtered out on the command line.
        if (!reason && !strict) continue;
        console.log(`Skipped ${module.relativeModuleId} > ${test.fullName}: ${reason ?? "no reason given"}`);
        if (strict) process.exitCode = 1;
      }
    }
  }
}
