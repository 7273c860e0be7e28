import { z } from "zod";
import { messageOf } from "../../provider/errors";

/** What `pulumi stack history --json` prints, newest first. */
const history = z.array(
  z.object({
    kind: z.string(),
    result: z.string().optional(),
    resourceChanges: z.record(z.string(), z.number()).nullish(),
  }),
);

/** How many resources were dropped from the state by refreshes since the program last ran, or why that is not known. */
export type Updates = { dropped: number } | { failure: string };

export async function readUpdates(printing: Promise<Buffer>): Promise<Updates> {
  let updates: z.infer<typeof history>;
  try {
    updates = history.parse(JSON.parse(String(await printing)) ?? []);
  } catch (error) {
    // A parser's own message quotes the text, which holds the stack's config.
    const isGarbled = error instanceof SyntaxError || error instanceof z.ZodError;
    return { failure: isGarbled ? "pulumi stack history printed no list of updates." : messageOf(error) };
  }
  const last = updates.findIndex(({ kind, result }) => ["update", "destroy"].includes(kind) && result === "succeeded");
  const refreshes = updates.slice(0, last < 0 ? undefined : last).filter(({ kind }) => kind === "refresh");
  return { dropped: refreshes.reduce((sum, { resourceChanges }) => sum + (resourceChanges?.delete ?? 0), 0) };
}
