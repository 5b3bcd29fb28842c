import { InputError } from '@klpkit/input';
import type { Diagnostic } from '@klpkit/sdk';
import type { Bundle } from '../bundle/format.ts';
import { KernelImage } from '../kernel/boot.ts';
import { targetsOf } from '../machine/available-modules.ts';
import { isCode } from '../machine/module-source.ts';
import { VMLINUX } from '../machine/module.ts';
import { DRIFT } from '../loader/counters.ts';
import { programOf } from '../loader/program.ts';
import { commandLine } from '../script/parse.ts';
import { diagnosticOf, locateWords } from './diagnostics.ts';
import { MAX_BUMPS, PILE } from './fingerprint.ts';
import { fileOf } from './moves.ts';
import { Testbed } from './run.ts';
import { AFTERMATH, Search } from './search.ts';
import type { VerifyLimits, VerifyOptions, VerifyReport } from './types.ts';
import { summariseUpgrades } from './upgrade.ts';

const DEFAULT_LIMITS: VerifyLimits = { maxDepth: 64, maxStates: 200_000, timeLimit: 60 };

function checkPatches(bundles: readonly Bundle[]): void {
  if (bundles.length === 0) throw new InputError('there is no patch to verify');
  for (const [index, bundle] of bundles.entries()) {
    if (!isCode(bundle))
      throw new InputError("verify needs a bundle, to read the patch's variables: use compile()");
    const { file, manifest } = bundle;
    if (manifest.kind !== 'patch') throw new InputError('this is a module, not a patch', { file });
    const twin = bundles.slice(0, index).find((other) => other.manifest.name === manifest.name);
    if (twin) {
      throw new InputError(
        `it has the same name as ${fileOf(twin)}, ${manifest.name}, so the two can never be loaded together`,
        { file },
      );
    }
  }
}

/** A field is a counter only if no code that could see it needs its exact value. */
function sharedCeilings(bundles: readonly Bundle[]): Map<string, number> | undefined {
  const shared = new Map<string, number>();
  for (const bundle of bundles) {
    const ceilings = programOf(bundle).fieldCeilings;
    if (!ceilings) return undefined;
    for (const [field, ceiling] of ceilings)
      shared.set(field, Math.max(ceiling, shared.get(field) ?? -Infinity));
  }
  return shared;
}

/** A patch that puts back a 0 it never saved looks right while the global is 0, so try another value. */
function exploreOtherOriginals(search: Search): void {
  const zeros = [...search.history.restored.values()].filter(
    ({ reference, value }) => value === 0 && /^\w+$/.test(reference),
  );
  const settings = zeros.map(({ reference }) => {
    const used = search.history.bits.get(reference) ?? 0;
    return { reference, lowestUnusedBit: ~used & (used + 1) };
  });
  if (settings.length === 0 || search.findings.size > 0) return;
  search.explore({
    label: settings
      .map(({ reference, lowestUnusedBit }) => `${reference} is ${lowestUnusedBit} to begin with`)
      .join(', '),
    lines: settings.map(({ reference, lowestUnusedBit }) => `set ${reference} ${lowestUnusedBit}`),
  });
}

function boundsOf(
  { force, profile = 'linux-6.12' }: VerifyOptions,
  { maxDepth, maxStates, timeLimit }: VerifyLimits,
): string[] {
  return [
    `profile ${profile}, ${force ? 'with' : 'without'} forced transitions`,
    'any number of loads, disables, reversals, calls and module loads, until no new state appears',
    'one task stalling a transition, and one caller asleep in a replacement',
    'one failing call in a command, and a second in the code that handles it',
    `resources alive from up to ${PILE.other} runs of one line (${PILE.memory} for memory and other handles), for one line at a time`,
    `up to ${MAX_BUMPS} calls or deferred runs that change a kernel global`,
    `an up-and-down count to ${DRIFT} steps past the numbers that its code mentions`,
    `a life ends at its first fault, or ${AFTERMATH} commands after it is bound for one`,
    `at most ${maxDepth} commands, ${maxStates} states and ${timeLimit} s`,
  ];
}

function coverageOf(
  bundles: readonly Bundle[],
  search: Search,
): { warnings: Diagnostic[]; notExercised: string[] } {
  const warnings: Diagnostic[] = [];
  const notExercised = new Set<string>();
  // After an error, the lives that would have got there were cut short by it.
  const explains = search.findings.size === 0 && search.incomplete.size === 0;
  for (const bundle of bundles) {
    const { name, objects } = bundle.manifest;
    const warn = (rule: string, word: string, message: string, help: string): void => {
      if (explains)
        warnings.push({
          rule,
          severity: 'warning',
          message,
          ...locateWords([bundle], [word]),
          help,
        });
    };
    const enabled = search.everEnabled.has(name);
    if (!enabled)
      warn(
        'never-enabled',
        name,
        `${name} refuses to load in every order, so little of it was explored`,
        'Give the kernel what its init or pre-patch asks for, with defineModule.',
      );
    for (const { name: object, funcs } of objects) {
      for (const { oldName } of funcs) {
        if (search.exercised.has(`${name} ${object}:${oldName}`)) continue;
        notExercised.add(`${object}:${oldName}`);
        if (enabled)
          warn(
            'not-exercised',
            oldName,
            `the replacement of ${oldName} was not exercised: no call with fresh objects got through it`,
            `Give it arguments under "samples": { "${oldName}": [[…]] }.`,
          );
      }
    }
  }
  return { warnings, notExercised: [...notExercised] };
}

/**
 * Runs a patch through every order of events, and gives a shortest script for each fault. Given a
 * list, oldest first, it adds the upgrades and downgrades between them. It never calls the linter.
 */
export function verify(
  patches: Bundle | readonly Bundle[],
  options: VerifyOptions = {},
): VerifyReport {
  const bundles = [patches].flat();
  checkPatches(bundles);
  const {
    maxDepth = DEFAULT_LIMITS.maxDepth,
    maxStates = DEFAULT_LIMITS.maxStates,
    timeLimit = DEFAULT_LIMITS.timeLimit,
  } = options;
  const limits = { maxDepth, maxStates, timeLimit };
  const manifests = bundles.map(({ manifest }) => manifest);
  const names = manifests.map(({ name }) => name);
  const targets = [...new Set(manifests.flatMap(targetsOf))].filter(
    (name) => !names.includes(name),
  );

  const plugins = [...(options.plugins ?? [])];
  if (options.invariants?.length)
    plugins.push({ name: 'verify options', invariants: options.invariants });
  // Booting the modules that no patch touches would only slow each run down.
  const symbols =
    options.symbols &&
    new Map([...options.symbols].filter(([name]) => name === VMLINUX || targets.includes(name)));
  const testbed = new Testbed(new KernelImage({ ...options, plugins, symbols }), bundles);
  const setupLines = [
    ...(options.profile === 'documented' ? ['profile documented'] : []),
    ...bundles.map((bundle) => commandLine('stand-in', fileOf(bundle))),
    'defer on',
  ];
  const code = [...bundles, ...(options.modules ?? []).filter((source) => isCode(source))];
  const search = new Search(
    testbed,
    { bundles, targets, options },
    limits,
    setupLines,
    sharedCeilings(code),
  );
  search.explore({ label: '', lines: [] });
  exploreOtherOriginals(search);

  const { warnings, notExercised } = coverageOf(bundles, search);
  const errors = [...search.findings.values()].map((finding) =>
    diagnosticOf(testbed, setupLines, finding),
  );
  const blindSpots = bundles.flatMap((bundle) =>
    programOf(bundle).blindSpots.map(
      (what) => `${bundle.manifest.name} uses ${what}, which the search cannot follow`,
    ),
  );
  const incomplete = [...search.incomplete, ...blindSpots];
  if (incomplete.length > 0) {
    const message = `the search is not complete: ${incomplete.join('; ')}`;
    warnings.push({
      rule: 'incomplete',
      severity: 'warning',
      message,
      ...locateWords(bundles, []),
    });
  }
  return {
    patches: names,
    diagnostics: [...errors, ...warnings],
    complete: incomplete.length === 0,
    incomplete,
    states: search.states,
    moves: search.moves,
    depth: search.depth,
    bounds: boundsOf(options, limits),
    standIns: [...search.standIns].sort(),
    notExercised,
    upgrades: summariseUpgrades(manifests),
  };
}
