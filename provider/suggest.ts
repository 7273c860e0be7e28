import { distance } from "fastest-levenshtein";

/** The candidates closest to a mistyped name, best first. */
export function nearest(name: string, candidates: Iterable<string>, count = 3): string[] {
  const wanted = name.toLowerCase();
  // A candidate that contains the name is a better guess than any edit distance gives.
  const score = (candidate: string): number =>
    distance(wanted, candidate.toLowerCase()) * (candidate.toLowerCase().includes(wanted) ? 0.1 : 1);
  return [...candidates].sort((a, b) => score(a) - score(b)).slice(0, count);
}
