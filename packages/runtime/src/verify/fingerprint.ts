// Two states with one fingerprint have the same futures, so only the first needs exploring.

import { hash } from 'node:crypto';
import type { Core } from '../kernel/core.ts';
import { pointersIn, unnamedPlaces } from '../machine/dangling.ts';
import type { Holding } from '../machine/ledger.ts';
import type { Module } from '../machine/module.ts';
import { STATE, StateWalk } from '../machine/state.ts';

/** How many runs of one line may have their resources alive at once. */
export const PILE = { memory: 8, other: 2 };

function originOf({ owner, resource: { during, location } }: Holding): string {
  return `${owner.name} ${during} ${location?.file}:${location?.line}:${location?.column}`;
}

/** Leaves out what replacements gave to their callers. */
function accountable(core: Core): Holding[] {
  return [...core.ledger.holdings].filter(
    ({ owner, firstOwner }) => !firstOwner || owner !== core.modules.vmlinux,
  );
}

/** Whether resources have piled up beyond the search's bounds. Only one line at a time may pile them. */
export function isOverPiled(core: Core): boolean {
  const piles = new Map<string, Set<number>>();
  for (const holding of accountable(core)) {
    const origin = originOf(holding);
    const runs = (piles.get(origin) ?? new Set()).add(holding.request);
    piles.set(origin, runs);
    if (runs.size > (holding.succession === 'reachable' ? PILE.memory : PILE.other)) return true;
  }
  return [...piles.values()].filter(({ size }) => size > 1).length > 1;
}

/** How many times calls and deferred code may change the kernel's globals in one script. */
export const MAX_BUMPS = 3;

export function globalsOf(core: Core): string {
  return new StateWalk().add(core.modules.all().map((module) => module.globals())).text;
}

/** State that was never made and state that has been emptied are the same. */
function isEmpty(value: unknown): boolean {
  if (value instanceof Map || value instanceof Set) return value.size === 0;
  if (typeof value !== 'object' || value === null) return false;
  return Object.keys((value as { [STATE]?: () => unknown[] })[STATE]?.() ?? value).length === 0;
}

function sortedBy<T>(items: Iterable<T>, key: (item: T) => string): T[] {
  const keyed = [...items].map((item) => [key(item), item] as const);
  return keyed.sort(([a], [b]) => (a < b ? -1 : Number(a > b))).map(([, item]) => item);
}

/** The pointers into patches that no code can reach to take back. How many there are of each changes nothing. */
function strandedPointers(core: Core, { reached }: StateWalk): string[] {
  const places = unnamedPlaces(core)
    .map(({ value }) => value)
    .filter((value) => !reached.has(value as object));
  if (places.length === 0) return [];
  const pointers = pointersIn(places, core.modules.patches(), reached);
  return [...new Set(pointers.map(({ module, site }) => `${module.name} ${site}`))].sort();
}

export function fingerprintOf(
  core: Core,
  namedObjects: ReadonlyMap<string, object>,
  fieldCeilings: ReadonlyMap<string, number> | undefined,
): { fingerprint: string; unreadable: Set<string> } {
  const { livepatch, scheduler } = core;
  const { transition } = livepatch;
  const walk = new StateWalk();
  const modules = sortedBy(core.modules.all(), ({ name }) => name);
  // Globals first and exactly: they can be compared with what they were.
  for (const module of modules) {
    walk.add(module, module.references, module.heir);
    for (const { name, value, standIn } of sortedBy(
      module.variables.values(),
      (each) => each.name,
    )) {
      if (!standIn || value !== 0) walk.add(name, value);
    }
  }
  walk.fieldCeilings = fieldCeilings;
  walk.add(transition?.patch.name, transition?.direction);
  for (const { name, enabled, forced, objects } of livepatch.visible()) {
    walk.add(
      name,
      enabled,
      forced,
      ...objects.flatMap((object) => [object.name, object.patched, object.owesPostUnpatch]),
    );
  }
  const blocking = transition?.blockers().map(({ task }) => task) ?? [];
  for (const task of sortedBy(scheduler.tasks, ({ name }) => name)) {
    if (task.job || blocking.includes(task)) walk.add(task);
  }
  for (const holding of sortedBy(accountable(core), originOf))
    walk.add(originOf(holding), holding.handle);
  for (const [create, value] of sortedBy(core.states, ([{ name }]) => name)) {
    if (!isEmpty(value)) walk.add(create.name, value);
  }
  for (const [name, object] of sortedBy(namedObjects, ([key]) => key)) walk.add(name, object);

  // The variables of a patch that has been switched off matter only if its code can still run.
  const active = new Set(livepatch.visible().map(({ module }) => module));
  const busy = new Set(
    [...scheduler.tasks].flatMap(({ frames }) => frames.map(({ module }) => module)),
  );
  const canRun = (module: Module): boolean =>
    !module.livepatch ||
    active.has(module) ||
    busy.has(module) ||
    module.definition?.exit !== undefined ||
    walk.closures.some((closure) => closure.module === module);
  const dormant = modules.filter((module) => !canRun(module));
  for (const module of modules) if (!dormant.includes(module)) walk.add(module.memory());
  for (const module of dormant) if (canRun(module)) walk.add(module.memory());
  walk.add(...strandedPointers(core, walk));
  return { fingerprint: hash('sha1', walk.text, 'base64'), unreadable: walk.unreadable };
}
