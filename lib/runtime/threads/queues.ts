/** Queues that a thread can leave from any place, at a cost that does not grow with the number of threads. */

interface Place<T> {
  readonly item: T;
  previous: Place<T> | undefined;
  next: Place<T> | undefined;
}

/** First in, first out. */
export class Line<T> {
  private readonly places = new Map<T, Place<T>>();
  private head: Place<T> | undefined;
  private tail: Place<T> | undefined;

  get first(): T | undefined {
    return this.head?.item;
  }

  has(item: T): boolean {
    return this.places.has(item);
  }

  add(item: T): void {
    const place = { item, previous: this.tail, next: undefined };
    if (this.tail) this.tail.next = place;
    else this.head = place;
    this.tail = place;
    this.places.set(item, place);
  }

  /** The item must be in the line. */
  remove(item: T): void {
    const { previous, next } = this.places.get(item) as Place<T>;
    if (previous) previous.next = next;
    else this.head = next;
    if (next) next.previous = previous;
    else this.tail = previous;
    this.places.delete(item);
  }
}

export interface Sleeper {
  readonly deadline: number;
  /** Where `Timetable` keeps it. */
  timetablePosition: number;
}

/** The earliest deadline first: a binary heap. */
export class Timetable<T extends Sleeper> {
  private readonly heap: T[] = [];

  get first(): T | undefined {
    return this.heap.length > 0 ? this.heap[0] : undefined;
  }

  add(sleeper: T): void {
    this.settle(sleeper, this.heap.push(sleeper) - 1);
  }

  /** The sleeper must be in the timetable. */
  remove(sleeper: T): void {
    const last = this.heap.pop() as T;
    if (last !== sleeper) this.settle(last, sleeper.timetablePosition);
  }

  /** Moves a gap up or down until the sleeper belongs in it. */
  private settle(sleeper: T, gap: number): void {
    const { heap } = this;
    let at = gap;
    for (let parent = (at - 1) >> 1; at > 0 && heap[parent].deadline > sleeper.deadline; parent = (at - 1) >> 1) {
      this.put(heap[parent], at);
      at = parent;
    }
    for (let child = 2 * at + 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1].deadline < heap[child].deadline) child++;
      if (heap[child].deadline >= sleeper.deadline) break;
      this.put(heap[child], at);
      at = child;
    }
    this.put(sleeper, at);
  }

  private put(sleeper: T, position: number): void {
    this.heap[position] = sleeper;
    sleeper.timetablePosition = position;
  }
}
