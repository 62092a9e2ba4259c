const LEAST_SIMILARITY = 0.7;

function letterPairs(word: string): string[] {
  return Array.from(word.slice(1), (_, index) => word.slice(index, index + 2).toLowerCase());
}

/** The Sørensen-Dice coefficient of two words' letter pairs, from 0 to 1. */
function similarity(first: string, second: string): number {
  const unmatched = letterPairs(second);
  let shared = 0;
  for (const pair of letterPairs(first)) {
    const index = unmatched.indexOf(pair);
    if (index < 0) continue;
    unmatched.splice(index, 1);
    shared++;
  }
  return (2 * shared) / (first.length + second.length - 2);
}

/** The name that a misspelt one most resembles, if any is close. */
export function closestName(misspelt: string, names: readonly string[]): string | undefined {
  const scores = names.map((name) => similarity(misspelt, name));
  const best = Math.max(...scores);
  return best >= LEAST_SIMILARITY ? names[scores.indexOf(best)] : undefined;
}
