/** The known word that a misspelt one most likely meant. `known` must not be empty. */
export function nearest(word: string, known: string[]): string {
  const scored = known.map((candidate) => ({
    candidate,
    cost: editDistance(word.toLowerCase(), candidate.toLowerCase()) / Math.max(word.length, candidate.length),
  }));
  return scored.reduce((best, next) => (next.cost < best.cost ? next : best)).candidate;
}

/** The Levenshtein distance, worked out one row of its table at a time. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length }, (_, j) => j + 1);
  let latest = b.length;
  for (let i = 0; i < a.length; i++) {
    let diagonal = i;
    latest = i + 1;
    row = row.map((above, j) => {
      latest = Math.min(above + 1, latest + 1, diagonal + Number(a[i] !== b[j]));
      diagonal = above;
      return latest;
    });
  }
  return latest;
}
