import { distance } from "fastest-levenshtein";

/** The candidates closest to a mistyped name, best first. */
export function nearest(name: string, candidates: Iterable<string>, count = 3): string[] {
  const wanted = name.toLowerCase();
  const words = wanted.split(/[\W_]+/);
  const score = (candidate: string): number => {
    const text = candidate.toLowerCase();
    // One that has every word of the name is a better guess than any edit distance gives.
    return distance(wanted, text) * (words.every((word) => text.includes(word)) ? 0.1 : 1);
  };
  return [...candidates].sort((a, b) => score(a) - score(b)).slice(0, count);
}
