import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { Refusal } from "../../provider/errors";
import { manifest } from "../manifest";
import { LINE_WIDTH } from "./source";

/** With one of these in place, the folder is a project already. */
const OWN_FILES = ["Pulumi.yaml", "Pulumi.yml", "Pulumi.json", "index.ts", "index.js"];

export function requireNoProject(folder: string): void {
  const file = OWN_FILES.map((name) => join(folder, name)).find(existsSync);
  if (file)
    throw new Refusal(`Cannot write the project: ${file} exists, and is never overwritten. Name another folder.`);
}

function supportingFiles(name: string): Record<string, string> {
  const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "commonjs",
    moduleResolution: "node",
    skipLibCheck: true,
  };
  return {
    "package.json": json({
      name,
      private: true,
      // This package is not on npm, where its name could fetch a stranger's code.
      dependencies: manifest.peerDependencies,
      devDependencies: { "@types/node": "^20.19.0", typescript: "^5.9.0" },
    }),
    "tsconfig.json": json({ compilerOptions }),
    ".editorconfig": `[*]\nindent_style = space\nindent_size = 2\nmax_line_length = ${LINE_WIDTH}\n`,
    ".gitignore": "node_modules/\n",
  };
}

/** Writes a project around a program, and resolves to the supporting files that were there already and are kept. */
export async function writeProject(folder: string, program: string): Promise<string[]> {
  const words =
    basename(resolve(folder))
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  const name = words.join("-").slice(0, 100) || "storage";
  const project = `name: "${name}"\nruntime: nodejs\nmain: index.ts\ndescription: GlusterFS storage as code\n`;
  const supporting = supportingFiles(name);
  const kept = Object.keys(supporting).filter((file) => existsSync(join(folder, file)));
  const files = Object.entries({ "index.ts": program, "Pulumi.yaml": project, ...supporting });
  try {
    await mkdir(folder, { recursive: true });
    for (const [file, text] of files)
      if (!kept.includes(file)) await writeFile(join(folder, file), text, { flag: "wx" });
    return kept;
  } catch (cause) {
    throw new Refusal(`Cannot write the project: ${(cause as Error).message}. Name another folder.`, { cause });
  }
}
