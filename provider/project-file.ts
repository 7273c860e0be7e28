import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

const PROJECT_FILES = ["Pulumi.yaml", "Pulumi.yml", "Pulumi.json"];

/** The nearest folder at or above `folder` that holds a Pulumi project, as Pulumi's `DetectProjectPathFrom` finds it. */
export function projectRoot(folder = process.cwd()): string | undefined {
  if (PROJECT_FILES.some((name) => existsSync(join(folder, name)))) return folder;
  return dirname(folder) === folder ? undefined : projectRoot(dirname(folder));
}

/**
 * Where a path in the settings leads. Pulumi runs the provider in the folder of `main` and a command runs anywhere, so
 * only the project's root is the same for both. A file that is found from the current folder is still taken first.
 */
export function projectFile(path: string): string {
  const root = existsSync(path) ? undefined : projectRoot();
  return root === undefined ? path : resolve(root, path);
}
