/** The running statistics that the adaptive heuristics predict from. */

/** An average and a deviation in which older values count for less and less. */
export class DecayingSeries {
  count = 0;
  average = 0;
  private variance = 0;

  /** `weight` is the share that the newest value gets. */
  constructor(private readonly weight: number) {}

  add(value: number): void {
    if (this.count++ === 0) {
      this.average = value;
      return;
    }
    const difference = value - this.average;
    this.average += this.weight * difference;
    this.variance = (1 - this.weight) * (this.variance + this.weight * difference ** 2);
  }

  get deviation(): number {
    return Math.sqrt(this.variance);
  }
}

/** The plain average and deviation of the latest values. */
export class SlidingWindow {
  average = 0;
  deviation = 0;
  private readonly values: number[] = [];

  constructor(private readonly length: number) {}

  add(value: number): void {
    const { values } = this;
    if (values.push(value) > this.length) values.shift();
    this.average = values.reduce((sum, each) => sum + each, 0) / values.length;
    this.deviation = Math.sqrt(values.reduce((sum, each) => sum + (each - this.average) ** 2, 0) / values.length);
  }

  /** How many deviations a value lies above the average; 0 while all values are alike. */
  score(value: number): number {
    return this.deviation > 0 ? (value - this.average) / this.deviation : 0;
  }
}
