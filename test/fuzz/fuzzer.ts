// Mutation fuzzing. Each input follows from FUZZ_SEED and its number, and FUZZ_SCALE multiplies how many are tried.
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xfe, 0xff];

/** Gives a function that draws whole numbers below its argument. */
function randomOf(number) {
  let state = Math.imul(SEED, 0x9e3779b9) ^ Math.imul(number + 1, 0x85ebca6b);
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit;
  };
}

export const pick = (random, items) => items[random(items.length)];

/** Mostly changes bytes in place, since a binary format seldom survives a change of length. */
export function mutateBytes(random, original) {
  let bytes = Buffer.from(original);
  for (let changes = 1 + random(3); changes > 0 && bytes.length > 0; changes--) {
    const at = random(bytes.length);
    const kind = random(20);
    if (kind < 7) bytes[at] = random(256);
    else if (kind < 14) bytes[at] += random(7) - 3;
    else if (kind < 17) bytes[at] = pick(random, EDGE_BYTES);
    else if (kind < 18) bytes.fill(pick(random, EDGE_BYTES), at, Math.min(bytes.length, at + 4));
    else if (kind < 19) bytes = bytes.subarray(0, at);
    else bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(random(bytes.length))]);
  }
  return bytes;
}

const AWKWARD = ['', '\0', '\n', '\\', '"', "'", 'é', '\ud800', '-1', '9'.repeat(30), '__proto__', 'constructor'];

/** Replaces stretches of a sample with awkward text, or with stretches of the samples. */
export function mutateText(random, samples) {
  let text = pick(random, samples);
  for (let changes = 1 + random(3); changes > 0; changes--) {
    const donor = pick(random, samples);
    const from = random(donor.length);
    const insert = random(3) === 0 ? pick(random, AWKWARD) : donor.slice(from, from + 1 + random(8));
    const at = random(text.length + 1);
    text = text.slice(0, at) + insert + text.slice(at + (random(8) === 0 ? text.length : random(4)));
  }
  return text;
}

/** A subtest in which `attempt` must return, or throw one of the `refusals`, and must do each at least once. */
export function fuzz(t, name, { runs, refusals }, attempt) {
  t.test(name, async (t) => {
    const failures = new Map();
    let refused = 0;
    for (let number = 0; number < runs * SCALE; number++) {
      try {
        attempt(randomOf(number));
      } catch (error) {
        if (refusals.some((refusal) => error instanceof refusal)) refused++;
        else
          failures.set(error.stack?.split('\n').slice(1, 4).join(), `input ${number}: ${error.stack ?? error.message}`);
      }
    }
    t.strictSame([...failures.values()], [], `seed ${SEED}: ${runs * SCALE} inputs, ${refused} refused`);
    t.ok(refused > 0 && refused < runs * SCALE, 'some inputs pass and some are refused');
  });
}
