/** The parts of a version string, in the scheme that the JDK has used since 10 (JEP 322). */
export interface VersionParts {
  /** $FEATURE, $INTERIM, $UPDATE, $PATCH and any further elements. */
  readonly numbers: readonly number[];
  /** As in `ea`. */
  readonly preRelease?: string;
  readonly build?: number;
  /** Further facts about the build, as in `LTS`. */
  readonly optional?: string;
}

const NUMBER = '(?:0|[1-9]\\d*)';
const PRE_RELEASE = '[a-zA-Z0-9]+';
const OPTIONAL = '[-a-zA-Z0-9.]+';
const LARGEST_NUMBER = 2 ** 31 - 1;

function matchesWhole(pattern: string, text: string): boolean {
  return new RegExp(`^${pattern}$`).test(text);
}

/** A version such as `17.0.2`, `25-ea+7` or `25.0.3+9-LTS`. Trailing zeros are dropped, so `17.0.0` is `17`. */
export class Version implements VersionParts {
  readonly numbers: readonly number[];
  readonly preRelease: string | undefined;
  readonly build: number | undefined;
  readonly optional: string | undefined;

  /** Throws `RangeError` if a part is not valid. */
  constructor({ numbers, preRelease, build, optional }: VersionParts) {
    const isValid =
      numbers.length > 0 &&
      [...numbers, build ?? 0].every((number) => Number.isInteger(number) && number >= 0 && number <= LARGEST_NUMBER) &&
      (preRelease === undefined || matchesWhole(PRE_RELEASE, preRelease)) &&
      (optional === undefined || matchesWhole(OPTIONAL, optional));
    if (!isValid) throw new RangeError(`Invalid version: ${JSON.stringify({ numbers, preRelease, build, optional })}`);
    const lastNonZero = numbers.findLastIndex((number) => number !== 0);
    this.numbers = numbers.slice(0, Math.max(lastNonZero, 0) + 1);
    this.preRelease = preRelease;
    this.build = build;
    this.optional = optional;
  }

  /** Throws `RangeError` if the text is no version. */
  static parse(text: string): Version {
    const pattern = `^(${NUMBER}(?:\\.${NUMBER})*)(?:-(${PRE_RELEASE}))?(\\+(${NUMBER})?)?(?:-(${OPTIONAL}))?$`;
    const [, numbers, preRelease, plus, build, optional] = new RegExp(pattern).exec(text) ?? [];
    // A plus with no build number serves only to tell an optional part from a pre-release.
    const hasStrayPlus = plus === '+' && (optional === undefined || preRelease !== undefined);
    if (numbers === undefined || hasStrayPlus) throw new RangeError(`Invalid version string: '${text}'`);
    return new Version({
      numbers: numbers.split('.').map(Number),
      preRelease,
      build: build === undefined ? undefined : Number(build),
      optional,
    });
  }

  get feature(): number {
    return this.numbers[0];
  }

  get interim(): number {
    return this.numbers[1] ?? 0;
  }

  get update(): number {
    return this.numbers[2] ?? 0;
  }

  get patch(): number {
    return this.numbers[3] ?? 0;
  }

  get isLongTermSupport(): boolean {
    return this.optional?.startsWith('LTS') ?? false;
  }

  /** Below 0 if this version comes first, 0 if the two are equal, and above 0 if it comes later. */
  compareTo(other: Version): number {
    return (
      compareNumbers(this.numbers, other.numbers) ||
      comparePreReleases(this.preRelease, other.preRelease) ||
      compare(this.build ?? -1, other.build ?? -1) ||
      compare(this.optional ?? '', other.optional ?? '')
    );
  }

  /** The numbers and the pre-release, as in `java.version`. */
  toShortString(): string {
    return this.numbers.join('.') + (this.preRelease === undefined ? '' : `-${this.preRelease}`);
  }

  toString(): string {
    const needsPlus = this.build !== undefined || (this.optional !== undefined && this.preRelease === undefined);
    const build = needsPlus ? `+${this.build ?? ''}` : '';
    return this.toShortString() + build + (this.optional === undefined ? '' : `-${this.optional}`);
  }
}

function compare<T extends number | bigint | string>(first: T, second: T): number {
  return Number(first > second) - Number(first < second);
}

function compareNumbers(first: readonly number[], second: readonly number[]): number {
  const index = first.findIndex((number, at) => number !== second[at]);
  return index < 0 ? compare(first.length, second.length) : compare(first[index], second[index] ?? -1);
}

/** Numbers come first, then words, and then the release itself. */
function comparePreReleases(first: string | undefined, second: string | undefined): number {
  if (first === undefined || second === undefined) return Number(first === undefined) - Number(second === undefined);
  const [firstIsNumber, secondIsNumber] = [first, second].map((text) => /^\d+$/.test(text));
  if (firstIsNumber && secondIsNumber) return compare(BigInt(first), BigInt(second));
  return Number(secondIsNumber) - Number(firstIsNumber) || compare(first, second);
}
