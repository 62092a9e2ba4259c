/**
 * The callers that have asked for a collection, such as `System.gc()`. A cycle that is already running may have marked
 * what a caller has since dropped, so each caller waits for a global cycle that starts after its request.
 */
export class Requests {
  /** The reason that the latest caller gave. */
  private reason = '';
  private readonly waiting: (() => void)[] = [];
  private readonly beingServed: (() => void)[] = [];
  private readonly served: (() => void)[] = [];

  /** The reason to start a cycle, if a caller is waiting for one. */
  get pendingReason(): string | undefined {
    return this.waiting.length > 0 ? this.reason : undefined;
  }

  add(reason: string, done: () => void): void {
    this.reason = reason;
    this.waiting.push(done);
  }

  cycleStarted(): void {
    this.beingServed.push(...this.waiting.splice(0));
  }

  cycleEnded(): void {
    this.served.push(...this.beingServed.splice(0));
  }

  /** At a safepoint: lets the callers whose cycle has ended go on. */
  answer(): void {
    for (const done of this.served.splice(0)) done();
  }
}
