import { isIP } from "node:net";
import { z } from "zod";
import type { HostStatus } from "../../../sdk";

export const schema = z.object({
  name: z.string().regex(/^[\w.-]{1,255}$/, 'a host name is 1 to 255 ASCII letters, digits, ".", "_" and "-"'),
  clusterId: z.string().min(1),
  address: z
    .string()
    .refine((text) => isIP(text) > 0 || /^\w[\w.-]*$/.test(text), "must be a host name or an IP address, with no port"),
  rootPassword: z.string().min(1, "must not be empty; leave it out to log in with the console's SSH key").optional(),
  comment: z.string().default(""),
  sshPort: z.number().int().min(1).max(65535).default(22),
  tags: z.array(z.string().min(1)).optional(),
  maintenance: z.boolean().default(false),
  ignoreQuorum: z.boolean().optional(),
  timeoutMinutes: z.number().positive().optional(),
});

export type Args = z.infer<typeof schema>;

export interface Outputs {
  status: HostStatus;
}
