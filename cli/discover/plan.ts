import type { Driver } from "../../provider/lifecycle/driver";
import type { Bag } from "../../provider/lifecycle/lifecycle";
import { lifecycleOf } from "../../provider/registry";
import { mapBounded } from "../concurrency";

/** An object that others can refer to: by its resource if the program declares it, and else by a lookup. */
export interface Referable {
  kind: "Cluster" | "Host" | "Role" | "User" | "Group" | "Network" | "Tag";
  id: string;
  name: string;
  /** The arguments of its lookup. Without one, it is referred to by name. */
  lookup?: Record<string, string | undefined>;
}

/** An output of another object. As JSON it is that output's value, which is what the provider's checks see. */
export class Reference {
  constructor(
    readonly target: Referable,
    readonly output: "id" | "name" | "dataCenterId" = "id",
    private readonly value: string = output === "name" ? target.name : target.id,
  ) {}

  toJSON(): string {
    return this.value;
  }
}

export interface Declaration {
  kind: string;
  /** The console's id, where others refer to it. */
  id?: string;
  /** The Pulumi name to use if it is free. */
  name: string;
  /** Tells it from others of that name. */
  scope?: string;
  /** Defaults are left undefined. */
  args: Bag;
  /** The ids of the declarations that must come first, and the cluster's name if they are its hosts, which many share. */
  dependsOn?: { ids: string[]; hostsOf?: string };
  /** Why adopting it would fail or write. It is then a comment. */
  leftOut?: string;
  /** What it lacks of the object. This is written above it, and printed. */
  remark?: string;
}

/** Declarations that belong together, in an order in which each follows those it refers to. */
export interface Section {
  title: string;
  declarations: Declaration[];
}

/** Asks the provider what it would refuse, so that one odd object cannot stop the adoption of the others. */
export async function leaveOutRefused(
  sections: readonly Section[],
  driver: Driver,
  connection?: string,
): Promise<void> {
  const declarations = sections.flatMap((section) => section.declarations).filter(({ leftOut }) => !leftOut);
  await mapBounded(declarations, async (declaration) => {
    const given = JSON.parse(JSON.stringify({ ...declaration.args, connection }));
    const { failures } = await driver.check(lifecycleOf(declaration.kind), undefined, given);
    declaration.leftOut = failures[0]?.reason;
  });
}

/** Undefined for the value that an argument has anyway. */
export function unless<T>(standard: T, value: T): T | undefined {
  return value === standard ? undefined : value;
}
