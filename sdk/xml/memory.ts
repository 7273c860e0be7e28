import { getHeapStatistics } from "node:v8";

/** A process that runs out of heap dies, and nothing can catch that. So a reply's cost is estimated before it is read. */

/** Bytes of heap, measured with fast-xml-parser 5 and rounded up. It builds each text a character at a time. */
const COST = { character: 5, tag: 350, attributeOrEntity: 100, longestText: 40 };
const SHARE_OF_HEAP = 0.7;

export class TooLargeError extends SyntaxError {}

function budget(): number {
  return getHeapStatistics().heap_size_limit * SHARE_OF_HEAP;
}

function refuse(): never {
  const heap = Math.round(getHeapStatistics().heap_size_limit / 2 ** 20);
  throw new TooLargeError(`the reply is too large to read in this process's heap of ${heap} MiB`);
}

export function checkRoomToDecode(bytes: number): void {
  if (bytes * COST.character > budget()) refuse();
}

export function checkRoomToParse(text: string): void {
  const most = budget();
  // Nearly every reply would fit even if it were all tags, and need not be looked at.
  if (text.length * (COST.character + COST.tag) <= most) return;
  let cost = text.length * COST.character;
  let [start, longest, inTag, quote] = [0, 0, false, ""];
  for (let at = 0; at < text.length && cost <= most; at++) {
    const character = text[at];
    if (character === "=" || character === "&") cost += COST.attributeOrEntity;
    else if (quote) quote = character === quote ? "" : quote;
    else if (inTag && (character === '"' || character === "'")) quote = character;
    else if (character === ">") inTag = false;
    else if (character === "<" && !inTag) {
      cost += COST.tag;
      [start, longest, inTag] = [at, Math.max(longest, at - start), true];
    }
  }
  if (cost + Math.max(longest, text.length - start) * COST.longestText > most) refuse();
}
