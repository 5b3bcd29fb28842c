export interface Alarm {
  readonly time: number;
  readonly order: number;
  /** Cleared to cancel. */
  ring: (() => void) | undefined;
}

const before = (a: Alarm, b: Alarm): boolean => (a.time - b.time || a.order - b.order) < 0;

/** Virtual time in milliseconds, with a binary heap of alarms. Ties ring in the order they were set. */
export class Clock {
  now = 0;
  private readonly heap: Alarm[] = [];
  private alarms = 0;

  after(delay: number, ring: () => void): Alarm {
    const alarm = { time: this.now + delay, order: this.alarms++, ring };
    let index = this.heap.length;
    while (index > 0 && before(alarm, this.heap[(index - 1) >> 1]!)) {
      this.heap[index] = this.heap[(index - 1) >> 1]!;
      index = (index - 1) >> 1;
    }
    this.heap[index] = alarm;
    return alarm;
  }

  /** Moves to the next alarm and rings it, unless it is after `limit`. */
  ringNext(limit: number): boolean {
    while (this.heap.length > 0 && this.heap[0]!.time <= limit) {
      const { time, ring } = this.pop();
      if (!ring) continue;
      this.now = Math.max(this.now, time);
      ring();
      return true;
    }
    return false;
  }

  private pop(): Alarm {
    const { heap } = this;
    const first = heap[0]!;
    const last = heap.pop()!;
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && before(heap[child + 1]!, heap[child]!)) child++;
      if (!before(heap[child]!, last)) break;
      heap[index] = heap[child]!;
      index = child;
    }
    heap[index] = last;
    return first;
  }
}
