import type { SourceLocation } from '@klpkit/sdk';

/** A name of which source does not give the value, and a value for it. */
export type Assumption = [name: string, value: number];

/** A condition that depends on the kernel's configuration, and how it came out. */
interface Decision {
  at: SourceLocation;
  outcome: boolean;
  /** Assumptions that may each turn the outcome. */
  alternatives: Assumption[];
}

const NEVER_DEFINED = /^(__cplusplus|__ASSEMBL(Y|ER)__|__CHECKER__|__GENKSYMS__)$/;
const ALWAYS_DEFINED = /^(__KERNEL__|__GNUC__|CONFIG_LIVEPATCH|CONFIG_MODULES)$/;
const VERSION = /(VERSION|RELEASE)_CODE$/;
const NEWEST_VERSION = 2 ** 24;
const X86 = /^(__x86_64__|CONFIG_X86(_64)?)$/;
const OTHER_ARCHITECTURE =
  /^(__(aarch64|arm|i386|s390x?|powerpc(64)?)__|CONFIG_(ARM(64)?|S390|PPC(64)?|RISCV|X86_32))$/;
const MAX_TRIALS = 32;

/** One guess at the kernel's configuration. It notes each condition that it decides. */
export class Configuration {
  readonly decisions: Decision[] = [];
  /** No build has this configuration, as when it reaches an `#error`. */
  refused = false;

  constructor(
    private readonly optionsOn: boolean,
    private readonly assumed: ReadonlyMap<string, number> = new Map(),
  ) {}

  /** 0 also means that the name is not defined. */
  valueOf(name: string): number {
    if (NEVER_DEFINED.test(name)) return 0;
    if (ALWAYS_DEFINED.test(name)) return 1;
    const assumed = this.assumed.get(name);
    if (assumed !== undefined) return assumed;
    if (VERSION.test(name)) return NEWEST_VERSION;
    if (OTHER_ARCHITECTURE.test(name)) return 0;
    if (X86.test(name) && [...this.assumed.keys()].some((key) => OTHER_ARCHITECTURE.test(key)))
      return 0;
    return Number(this.optionsOn);
  }

  with([name, value]: Assumption): Configuration {
    return new Configuration(this.optionsOn, new Map(this.assumed).set(name, value));
  }
}

export const keyOf = ({ file, line, column }: SourceLocation, outcome: boolean): string =>
  `${file}:${line}:${column}:${outcome}`;

/**
 * Builds with every option on, with every option off, and then with single changes that reach a
 * branch which no build has had yet. `unreached` is a condition that the limit left untried.
 */
export function buildEachConfiguration<T>(build: (configuration: Configuration) => T): {
  builds: T[];
  unreached?: SourceLocation;
} {
  const builds: T[] = [];
  const refusedBuilds: T[] = [];
  const covered = new Set<string>();
  const queue: { configuration: Configuration; goal?: Decision }[] = [
    { configuration: new Configuration(true) },
    { configuration: new Configuration(false) },
  ];
  let trials = 0;
  for (const { configuration, goal } of queue) {
    if (goal && covered.has(keyOf(goal.at, !goal.outcome))) continue;
    if (++trials > MAX_TRIALS)
      return { builds: builds.length > 0 ? builds : refusedBuilds, unreached: goal!.at };
    const result = build(configuration);
    const fresh = configuration.decisions.filter(
      ({ at, outcome }) => !covered.has(keyOf(at, outcome)),
    );
    for (const decision of fresh) {
      if (!configuration.refused) covered.add(keyOf(decision.at, decision.outcome));
      if (configuration.refused && goal) continue;
      for (const assumption of decision.alternatives)
        queue.push({ configuration: configuration.with(assumption), goal: decision });
    }
    if (configuration.refused) refusedBuilds[0] ??= result;
    else if (fresh.length > 0 || builds.length === 0) builds.push(result);
    if (configuration.decisions.length === 0) break;
  }
  return { builds: builds.length > 0 ? builds : refusedBuilds };
}
