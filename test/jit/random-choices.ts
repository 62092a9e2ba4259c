export function randomChoices(seed) {
  let state = seed;
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) % bound;
  };
  const pick = (choices) => choices[below(choices.length)];
  return { below, pick };
}
