import { posix } from "node:path";
import { isSystemPath } from "./backend/system-folders";
import { ConsoleError } from "./fault";
import { quoted } from "./text";

/** The option `brickRoots`, normalized. An empty list is refused, as it could mean either anywhere or nowhere. */
export function readBrickRoots(given: string[] | undefined): string[] {
  if (given === undefined) return [];
  if (!Array.isArray(given) || given.length === 0) {
    throw new ConsoleError("Cannot start the console: brickRoots must list at least one folder, or be left out.");
  }
  return given.map((text) => {
    const root = posix.normalize(text).replace(/(?<=.)\/$/, "");
    if (root.startsWith("/") && !/\p{Cc}/u.test(root) && !isSystemPath(root)) return root;
    throw new ConsoleError(
      `Cannot start the console: the brick root ${quoted(text)} must be an absolute path outside the system directories, such as /bricks.`,
    );
  });
}
