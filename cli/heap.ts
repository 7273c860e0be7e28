import { setFlagsFromString } from "node:v8";

/** V8 would let the heap grow to four times what is live, which with thousands of volumes is hundreds of megabytes. */
export function keepHeapSmall(): void {
  setFlagsFromString("--heap-growing-percent=50");
}
