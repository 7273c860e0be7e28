import { XMLParser } from "fast-xml-parser";
import { z } from "zod";
import { BackendError } from "../errors";

// Text stays as it is: a volume may be called 007, and an option's value may end in a space.
const parser = new XMLParser({ parseTagValue: false, trimValues: false, processEntities: false });
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

export const text = z
  .string()
  .transform((raw) =>
    raw.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,6}|x[\da-fA-F]{1,5}));/g, (_, name?: string, code?: string) =>
      name ? (ENTITIES[name] as string) : String.fromCodePoint(Number(`0${code}`)),
    ),
  );

export const number = z
  .string()
  .regex(/^-?\d+(\.\d+)?$/)
  .transform(Number);

/** Gluster writes `N/A` or `-` for a number that it does not have. */
export const optionalNumber = number.optional().catch(undefined);

/** An element that may occur any number of times. */
export function many<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (value === undefined ? [] : [value].flat()), z.array(item));
}

/** The `child` elements of a wrapper, which may be empty or absent. */
export function children<T>(child: string, item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((wrapper) => (wrapper instanceof Object ? Reflect.get(wrapper, child) : undefined), many(item));
}

/** The `cliOutput` element of a reply, or undefined when there is no whole one. */
export function documentIn(output: string): unknown {
  const start = output.indexOf("<cliOutput>");
  const end = output.lastIndexOf("</cliOutput>");
  if (start < 0 || end < start) return undefined;
  try {
    return parser.parse(`${output.slice(start, end)}</cliOutput>`).cliOutput;
  } catch {
    return undefined;
  }
}

/** A reply that cannot be understood is no answer at all: it must never pass for an empty one. */
export function read<T>(schema: z.ZodType<T>, document: unknown): T {
  const result = schema.safeParse(document);
  if (result.success) return result.data;
  const issue = result.error.issues[0];
  throw new BackendError("unreachable", `Cannot read the host's reply at ${issue?.path.join("/")}: ${issue?.message}`);
}
