import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { commandLine, OUTPUT_MARK } from "../../console/backend/gluster/shell";

const special = fc.constantFrom(..."'\"\\$`!*?;&|<>(){}~# \t\n-", "$(echo no)", "'\\''", "$1", "é");
const word = fc.oneof(fc.string({ unit: special }), fc.string({ unit: "grapheme" }));

test.each(["sh", "bash"])("any words reach a script unchanged through a %s login shell", (shell) => {
  fc.assert(
    fc.property(fc.array(word, { minLength: 1, maxLength: 20 }), (words) => {
      const output = execFileSync(shell, ["-c", commandLine(`printf '%s\\0' "$@"`, words)]).toString();
      expect(output).toBe(`${OUTPUT_MARK}${words.join("\0")}\0`);
    }),
    { seed: 7, numRuns: 60 },
  );
});

test("a NUL, which would cut the command short, is refused", () => {
  expect(() => commandLine("true", ["a\0b"])).toThrow(/NUL/);
});
