import type { TestProject } from "vitest/node";
import { engineProblem, provideBaseImages } from "../../tools/base-image";
import { providePulumi } from "../../tools/pulumi-cli";
import { messageOf } from "../../tools/workshop";

declare module "vitest" {
  interface ProvidedContext {
    containerProblem: string | null;
  }
}

async function containerProblem() {
  return (await engineProblem()) ?? (await provideBaseImages().then(() => null, messageOf));
}

/** Provides the slow tools once, ahead of every test's time limit. */
export default async function setup(project: TestProject) {
  const [problem] = await Promise.all([containerProblem(), providePulumi()]);
  project.provide("containerProblem", problem);
}
