import { expect, test } from "vitest";
import { repoRoot } from "../../tools/workshop";
import { start } from "../support/pulumi";

test("a benchmark picked by name prints its row, and no other", async () => {
  // Outside CI's rules, under which the rows left out would count as skipped.
  const env = { ...process.env, CI: undefined, BENCH_SCALE: "0.02", BENCH_ROUNDS: "1" };
  const args = ["vitest", "run", "--config", "test/bench/vitest.config.mts", "-t", "fleet-100 refresh"];
  const { code, output } = await start("npx", args, repoRoot, env).done;
  expect(code, output).toBe(0);
  expect(output.match(/^\| .*/gm)!.slice(2)).toEqual([
    expect.stringMatching(
      /^\| `refresh --preview-only` of 2 volumes \| [\d.]+ s \| .* \| [\d.]+× as long \| at most 1.5 \|/,
    ),
  ]);
});
