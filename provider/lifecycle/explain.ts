import { GlusterError, hasCode } from "../../sdk";
import { messageOf, Refusal } from "../errors";

const ROTATION =
  "Plain pulumi refresh and pulumi destroy use the config stored in state: " +
  "after a change of password, add --run-program or run pulumi up first.";

/** Puts the action and the object before an error's reason. A bug of ours passes unchanged, with its stack. */
export function explain(error: unknown, action: string, label: string): Error {
  if (!(error instanceof Refusal || error instanceof GlusterError)) {
    return error instanceof Error ? error : new Error(String(error));
  }
  const reason = messageOf(error);
  const whole = reason.startsWith("Cannot ") && reason.includes(label);
  const rejected = hasCode(error, "unauthorized") && (action === "read" || action === "delete");
  const message = whole ? reason : `Cannot ${action} ${label}: ${reason}`;
  return new Refusal(rejected ? `${message} ${ROTATION}` : message, { cause: error });
}
