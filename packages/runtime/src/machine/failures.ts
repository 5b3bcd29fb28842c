/** A call that could have failed. */
export interface FailurePoint {
  name: string;
  /** Which call of that name it was, since `points` was last cleared. */
  nth: number;
  /** Tells apart the places that make the call; undefined outside livepatch code. */
  site: unknown;
}

/** Fault injection. Each fallible call asks `hit` whether to fail. */
export class FailureInjector {
  /** Set by `verify` to learn what a step could have failed at. */
  points: FailurePoint[] | undefined;
  private readonly plans = new Map<string, number[] | 'always'>();
  private readonly counts = new Map<string, number>();

  /** Makes the nth call from now fail, or every call, or none. */
  plan(name: string, when: number | 'always' | 'never'): void {
    const planned = this.plans.get(name);
    if (when === 'never') this.plans.delete(name);
    else if (when === 'always') this.plans.set(name, when);
    else this.plans.set(name, [...(Array.isArray(planned) ? planned : []), when]);
  }

  record(): FailurePoint[] {
    this.counts.clear();
    return (this.points = []);
  }

  hit(name: string, site: unknown): boolean {
    if (this.points) {
      const nth = (this.counts.get(name) ?? 0) + 1;
      this.counts.set(name, nth);
      this.points.push({ name, nth, site });
    }
    const planned = this.plans.get(name);
    if (!Array.isArray(planned)) return planned === 'always';
    this.plans.set(
      name,
      planned.map((nth) => nth - 1).filter((nth) => nth > 0),
    );
    return planned.includes(1);
  }
}
