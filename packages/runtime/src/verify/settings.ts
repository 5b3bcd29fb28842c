// The values that the search gives to parameters, sysctls and globals: at load, and in mid-life.

import type { Bundle } from '../bundle/format.ts';
import type { ParameterValue } from '../bundle/manifest.ts';
import { programOf } from '../loader/program.ts';
import type { Parts } from '../machine/machine.ts';
import { VMLINUX } from '../machine/module.ts';
import { commandLine } from '@klpkit/script';
import { Comparisons, type Comparison, type SettingKind } from './comparisons.ts';
import type { Move } from './move.ts';

/** Beyond this many, parameters are changed one at a time. */
export const MAX_COMBINATIONS = 24;
/** How many times settings may change in one script. */
export const MAX_CHANGES = 2;

const LARGE = 100;

export function isLarge(value: unknown): boolean {
  return Math.abs(Number(value)) > LARGE;
}

function isSetting(value: unknown): value is ParameterValue {
  return typeof value === 'boolean' || typeof value === 'string' || Number.isSafeInteger(value);
}

/** A value for which the comparison comes out the other way. */
function across({ operator, value }: Comparison, current: number | string): unknown {
  if (typeof value !== typeof current) return undefined;
  if (typeof value !== 'number' || typeof current !== 'number' || operator === '==') return value;
  if (operator === '&') return current ^ (value & -value);
  const lowestAbove =
    operator === '<' || operator === '>=' ? Math.ceil(value) : Math.floor(value) + 1;
  return current < lowestAbove ? lowestAbove : lowestAbove - 1;
}

/** Another value that is as likely to be valid. Twice gives the first back, so that the search ends. */
function neighbourOf(current: number | string): ParameterValue {
  if (typeof current === 'string') return current === 'other' ? 'another' : 'other';
  return current % 2 === 0 && current !== 0 ? current - 1 : current + 1;
}

function otherValues(
  current: ParameterValue,
  comparisons: readonly Comparison[],
  needsOne: boolean,
): ParameterValue[] {
  if (typeof current === 'boolean') return [!current];
  const mayBoundLoop = comparisons.some(
    ({ operator, value }) => value === undefined && /[<>]/.test(operator),
  );
  const named = comparisons
    .map((comparison) => across(comparison, current))
    .filter(isSetting)
    .filter((value) => value !== current && !(mayBoundLoop && isLarge(value) && !isLarge(current)));
  if (named.length > 0) return [...new Set(named)];
  return needsOne || comparisons.length > 0 ? [neighbourOf(current)] : [];
}

const wordOf = (value: ParameterValue): string =>
  String(typeof value === 'boolean' ? Number(value) : value);

export class Settings {
  private readonly bundles: readonly Bundle[];
  private readonly constants: ReadonlyMap<string, number | string>;
  private readonly comparisons = new Map<Bundle, Comparisons>();

  constructor(bundles: readonly Bundle[], constants: ReadonlyMap<string, number | string>) {
    this.bundles = bundles;
    this.constants = constants;
  }

  /** The lists of `name=value` words to load a patch with, the empty one first. */
  loadArguments(bundle: Bundle): string[][] {
    const choices = bundle.manifest.parameters.map(({ name, default: initial }) =>
      otherValues(initial, this.comparisonsOf(bundle, 'parameter', name), false).map(
        (value) => `${name}=${wordOf(value)}`,
      ),
    );
    if (choices.reduce((count, words) => count * (words.length + 1), 1) > MAX_COMBINATIONS)
      return [[], ...choices.flat().map((word) => [word])];
    const combinations = choices.reduce<string[][]>(
      (lists, words) => [
        ...lists,
        ...words.flatMap((word) => lists.map((list) => [...list, word])),
      ],
      [[]],
    );
    return combinations.sort((a, b) => a.length - b.length);
  }

  /** What an administrator, or the rest of the kernel, can change now. */
  changes(parts: Parts<'modules' | 'sysctls'>): Move[] {
    return this.bundles.flatMap((bundle) => [
      ...this.ownChanges(parts, bundle),
      ...this.globalChanges(parts, bundle),
    ]);
  }

  private comparisonsOf(bundle: Bundle, kind: SettingKind, name: string): Comparison[] {
    if (!this.comparisons.has(bundle))
      this.comparisons.set(bundle, new Comparisons(programOf(bundle).syntax, this.constants));
    return this.comparisons.get(bundle)!.of(kind, name);
  }

  /** Its writable parameters, and the sysctls that it has published. */
  private ownChanges({ modules, sysctls }: Parts<'modules' | 'sysctls'>, bundle: Bundle): Move[] {
    const module = modules.named(bundle.manifest.name);
    if (!module) return [];
    const moves: Move[] = [];
    const offer = (
      kind: SettingKind,
      name: string,
      current: unknown,
      lineOf: (word: string) => string,
    ): void => {
      if (!isSetting(current)) return;
      for (const value of otherValues(
        current,
        this.comparisonsOf(bundle, kind, name.split('.').at(-1)!),
        true,
      ))
        moves.push({
          label: `${name} is set to ${JSON.stringify(value)}`,
          lines: [lineOf(wordOf(value))],
          changes: 'setting',
          isLarge: isLarge(value),
        });
    };
    for (const [name, { declaration, variable }] of module.parameters) {
      const path = commandLine(`/sys/module/${module.name}/parameters/${name}`);
      if (declaration.writable)
        offer(
          'parameter',
          name,
          variable.value,
          (word) => `${commandLine('echo', word)} > ${path}`,
        );
    }
    for (const [name, sysctl] of sysctls) {
      if (sysctl.module !== module) continue;
      const value = peek(sysctl.cell);
      if (value === undefined)
        moves.push({ label: `${name} is read`, lines: [commandLine('sysctl', name)] });
      offer('sysctl', name, value, (word) => commandLine('sysctl', `${name}=${word}`));
    }
    return moves;
  }

  /** The kernel's globals that it compares with a constant. */
  private globalChanges(
    { modules, sysctls }: Parts<'modules' | 'sysctls'>,
    bundle: Bundle,
  ): Move[] {
    return bundle.manifest.links.flatMap(({ kind, name, module }) => {
      if (kind !== 'variable') return [];
      const owners = module === undefined ? modules.all() : [modules.named(module)];
      const variable = owners.map((owner) => owner?.variableNamed(name)).find(Boolean);
      if (!variable || !isSetting(variable.value)) return [];
      const comparisons = this.comparisonsOf(bundle, 'global', name);
      const decisive = comparisons.filter(
        ({ value }) => value !== undefined || typeof variable.value === 'boolean',
      );
      if (decisive.length === 0) return [];
      const [sysctl] = [...sysctls].find(([, { cell }]) => cell === variable) ?? [];
      const reference = variable.module.name === VMLINUX ? name : `${variable.module.name}:${name}`;
      // Code compares a saved copy with -1 to mean "nothing saved", and not because the global can be that.
      const isPlausible = (value: ParameterValue): boolean => !(Number(value) < 0);
      return otherValues(variable.value, decisive, true)
        .filter(isPlausible)
        .map((value): Move => {
          const text = JSON.stringify(value);
          return sysctl === undefined
            ? {
                label: `${name} becomes ${text}`,
                lines: [commandLine('set', reference, text)],
                changes: 'global',
              }
            : {
                label: `${sysctl} is set to ${text}`,
                lines: [commandLine('sysctl', `${sysctl}=${wordOf(value)}`)],
                changes: 'setting',
              };
        });
    });
  }
}

/** A cell's value, unless it is in freed memory or in a module that has gone. */
function peek(cell: { value: unknown }): unknown {
  try {
    return cell.value;
  } catch {
    return undefined;
  }
}
