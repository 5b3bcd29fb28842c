import type { SourceLocation } from '@klpkit/sdk';

/** A name of which source does not give the value, and a value for it. */
export type Assumption = [name: string, value: number];

/** A condition that depends on the kernel's configuration, and how it came out. */
export interface Decision {
  at: SourceLocation;
  /** The C file that was being translated. */
  path: string;
  outcome: boolean;
  /** The options that it tests. */
  names: string[];
  /** Assumptions that may each turn the outcome. */
  alternatives: Assumption[];
  /** The outcome that every build has, because the other leads to an `#error`. */
  required?: boolean;
}

const NEVER_DEFINED = /^(__cplusplus|__ASSEMBL(Y|ER)__|__CHECKER__|__GENKSYMS__)$/;
const ALWAYS_DEFINED = /^(__KERNEL__|__GNUC__|CONFIG_LIVEPATCH|CONFIG_MODULES)$/;
const VERSION = /(VERSION|RELEASE)_CODE$/;
const NEWEST_VERSION = 2 ** 24;
const X86 = /^(__x86_64__|CONFIG_X86(_64)?)$/;
const OTHER_ARCHITECTURE =
  /^(__(aarch64|arm|i386|s390x?|powerpc(64)?)__|CONFIG_(ARM(64)?|S390|PPC(64)?|RISCV|X86_32))$/;

export const isArchitecture = (name: string): boolean =>
  X86.test(name) || OTHER_ARCHITECTURE.test(name);

/** One guess at the kernel's configuration. It notes each condition that it decides. */
export class Configuration {
  readonly decisions: Decision[] = [];
  /** No build has this configuration, as when it reaches an `#error`. */
  refused = false;
  /** The options that the files which do not compile depend on. */
  readonly suspects = new Set<string>();

  constructor(
    readonly optionsOn: boolean,
    readonly assumed: ReadonlyMap<string, number> = new Map(),
  ) {}

  /** 0 also means that the name is not defined. */
  valueOf(name: string): number {
    if (NEVER_DEFINED.test(name)) return 0;
    if (ALWAYS_DEFINED.test(name)) return 1;
    const assumed = this.assumed.get(name);
    if (assumed !== undefined) return assumed;
    if (VERSION.test(name)) return NEWEST_VERSION;
    if (OTHER_ARCHITECTURE.test(name)) return 0;
    if (X86.test(name) && [...this.assumed].some(([key, on]) => on && OTHER_ARCHITECTURE.test(key)))
      return 0;
    return Number(this.optionsOn);
  }

  with(assumptions: Iterable<Assumption>): Configuration {
    return new Configuration(this.optionsOn, new Map([...this.assumed, ...assumptions]));
  }
}

export const keyOf = ({ file, line, column }: SourceLocation, outcome: boolean): string =>
  `${file}:${line}:${column}:${outcome}`;
