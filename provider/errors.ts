/** An expected failure whose message is whole as it stands: action, object, reason and next step. */
export class Refusal extends Error {
  override readonly name = "Refusal";
}

/** A wrong argument, reported in preview against the property that holds it. */
export interface Failure {
  property: string;
  reason: string;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
