import { InputError } from '@klpkit/input';
import type { Bundle } from '../bundle/format.ts';
import type { Manifest } from '../bundle/manifest.ts';
import { STOCK_DRIVER } from '../subsystems/stock-modules.ts';
import { KernelImage } from '../kernel/boot.ts';
import { targetsOf } from '../machine/available-modules.ts';
import { isCode } from '../machine/module-source.ts';
import { VMLINUX } from '../machine/module.ts';
import { DRIFT } from '../loader/counters.ts';
import { programOf } from '../loader/program.ts';
import { commandLine } from '@klpkit/script';
import { diagnosticOf, locateWords } from './diagnostics.ts';
import { MAX_BUMPS, PILE } from './fingerprint.ts';
import { LOOP_ROUNDS } from './mishaps.ts';
import { MAX_SIGNALS } from '../subsystems/locks.ts';
import { MAX_CHANGES, MAX_COMBINATIONS, Settings } from './settings.ts';
import { gapsOf, warning } from './warnings.ts';
import { keyOf } from './globals.ts';
import { fileOf } from './moves.ts';
import { Testbed } from './run.ts';
import { AFTERMATH, Search } from './search.ts';
import type { VerifyLimits, VerifyOptions, VerifyReport } from './types.ts';
import { summariseUpgrades } from './upgrade.ts';

const DEFAULT_LIMITS: VerifyLimits = { maxDepth: 64, maxStates: 200_000, timeLimit: 60 };
const SEES_OTHER_MODULES = new Set([
  'register_module_notifier',
  'register_netdevice_notifier',
  'for_each_netdev',
]);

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

/**
 * A patch that puts back a 0 that it never saved looks right while the global is 0, and one that
 * takes a saved 0 for "nothing saved" looks as if it meant its change to last. So try another value.
 */
function exploreOtherOriginals(search: Search): void {
  if (search.isCutShort) return;
  const { restored, bits } = search.history;
  const unrestored = search.unrestored();
  const probes = new Map<string, number>();
  for (const { reference, value } of [
    ...[...restored.values()].filter((each) => each.value === 0),
    ...unrestored,
  ]) {
    if (typeof value !== 'number' || !/^\w+$/.test(reference)) continue;
    // A stand-in may be a pointer, and does not exist before a patch links to it.
    if (search.standIns.has(`${VMLINUX}:${reference}`)) continue;
    const used = (bits.get(reference) ?? 0) | value;
    probes.set(reference, ~used & (used + 1));
  }
  if (probes.size === 0) return;
  search.explore({
    label: [...probes]
      .map(([reference, value]) => `${reference} is ${value} to begin with`)
      .join(', '),
    lines: [...probes].map(([reference, value]) => `set ${reference} ${value}`),
  });
  for (const original of unrestored) {
    const { reference } = original;
    if (restored.has(keyOf({ reference, value: probes.get(reference) })))
      search.expectRestored(original);
  }
}

/** The modules that come and go: those that the patches name, and one more for a patch that watches for any. */
function modulesAround(manifests: readonly Manifest[]): string[] {
  const watches = manifests.some(({ symbols }) =>
    symbols.some((symbol) => SEES_OTHER_MODULES.has(symbol)),
  );
  const names = new Set([...manifests.flatMap(targetsOf), ...(watches ? [STOCK_DRIVER] : [])]);
  return [...names].filter((name) => !manifests.some((manifest) => manifest.name === name));
}

function boundsOf(
  { force, profile = 'linux-6.12' }: VerifyOptions,
  { maxDepth, maxStates, timeLimit }: VerifyLimits,
): string[] {
  return [
    `profile ${profile}, ${force ? 'with' : 'without'} forced transitions`,
    'any number of loads, disables, reversals, calls and module loads, until no new state appears',
    'one task stalling a transition, and one caller asleep in a replacement',
    `one failing call in a command (of a loop, in its first ${LOOP_ROUNDS} rounds or its last), and a second in the code that handles it`,
    'deferred code between commands, and at one kernel call of a command',
    `parameters at the values that the code names (one at a time beyond ${MAX_COMBINATIONS} combinations), and ${MAX_CHANGES} later changes of a setting`,
    `resources alive from up to ${PILE.other} runs of one line (${PILE.memory} for memory and other handles), for one line at a time`,
    `up to ${MAX_BUMPS} calls or deferred runs that change a kernel global`,
    `an up-and-down count to ${DRIFT} steps past the numbers that its code mentions, and ${MAX_SIGNALS} signals that nobody has waited for`,
    `one call with nested arguments, or two with one object that has a shadow variable, within ${AFTERMATH} commands`,
    `a life ends at its first fault, or ${AFTERMATH} commands after it is bound for one`,
    `at most ${maxDepth} commands, ${maxStates} states and ${timeLimit} s`,
  ];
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
  const targets = modulesAround(manifests);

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
    {
      bundles,
      targets,
      options,
      settings: new Settings(bundles, testbed.image.registry.constants),
    },
    limits,
    setupLines,
    sharedCeilings(code),
  );
  search.explore({ label: '', lines: [] });
  exploreOtherOriginals(search);

  const { warnings, notExercised, notReached } = gapsOf(testbed, search);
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
    warnings.push(warning('incomplete', locateWords(bundles, []), message));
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
    notReached,
    upgrades: summariseUpgrades(manifests),
  };
}
