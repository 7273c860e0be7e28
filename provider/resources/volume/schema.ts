import { z } from "zod";
import type { Volume } from "../../../sdk";
import { brickArguments } from "../../bricks/declaration";
import type { Brick } from "../../bricks/layout";
import type { Ledger } from "../../bricks/site";
import { type OptionState, optionsSchema } from "./options";

const count = z.number().int().min(0);

export const schema = z.object({
  name: z
    .string()
    .regex(/^\w[\w-]*$/, 'a volume name has only letters, digits, "_" and "-", and does not start with "-"'),
  clusterId: z.string().min(1),
  replicaCount: count.default(1).transform((copies) => copies || 1),
  arbiterCount: count.max(1).optional(),
  disperseCount: count.optional(),
  redundancyCount: count.optional(),
  stripeCount: count.optional(),
  transports: z
    .array(z.enum(["tcp", "rdma"]))
    .min(1)
    .optional(),
  options: optionsSchema.default({}),
  started: z.boolean().default(true),
  deletionProtection: z.boolean().default(true),
  allowReplicaDecrease: z.boolean().optional(),
  ...brickArguments,
});

export type Args = z.infer<typeof schema>;

export interface Outputs extends Ledger, OptionState {
  type: Volume["type"];
  status: Volume["status"];
  otherBricks: Brick[];
  mountSource: string;
}
