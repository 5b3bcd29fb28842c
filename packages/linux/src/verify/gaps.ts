// What the lives of a search did not reach or could not see, which a pass must say.

import type { Lab } from '../lab.ts';

import { functionOf, type ModuleFile } from '../module/module-file.ts';
import type { LinuxSession } from '../script/session.ts';
import type { Replacement } from '../watch/outline.ts';
import type { Plan, Site } from '../watch/plan.ts';
import { isAccounted } from '../watch/roles.ts';
import type { Search } from './search.ts';

export interface CallPlace {
  function: string;
  file: string;
  line: number;
}

const unique = <T>(items: T[]): T[] => [...new Set(items)];

export class Gaps {
  private readonly lab: Lab;
  private readonly plan: Plan;
  private readonly search: Search;
  private readonly sessions: LinuxSession[];
  private readonly reached: Site[];

  constructor(lab: Lab, group: readonly ModuleFile[], search: Search) {
    this.lab = lab;
    this.plan = lab.planOf(group);
    this.search = search;
    this.sessions = search.lived.map(({ life }) => life.session);
    this.reached = unique(this.sessions.flatMap(({ witness }) => [...witness.reached]));
  }

  idleReplacements(): Replacement[] {
    const entered = new Set(this.reached.map(functionOf));
    const all = [...this.search.outlines.values()].flatMap(({ replacements }) => replacements);
    return all.filter(({ place }) => !place || !entered.has(functionOf(place)));
  }

  /** By line, since the compiler may make several calls of one. */
  callsNotMade(): CallPlace[] {
    const { lines } = this.lab;
    const byLine = (sites: Site[]): Map<string, CallPlace> =>
      new Map(
        sites
          .filter(({ callee }) => isAccounted(callee?.record ?? {}))
          .map((site) => {
            const { file, line } = lines.locate(site);
            const call = { function: lines.spellingAt(site, site.callee!.spellings), file, line };
            return [JSON.stringify([call, lines.describeUnlocated(site)]), call];
          }),
      );
    const made = byLine(this.reached);
    return [...byLine(this.plan.sites)].flatMap(([key, call]) => (made.has(key) ? [] : call));
  }

  notWatched(): string[] {
    const { sites, lateCalls, linkage, modules } = this.plan;
    const { config } = this.lab.host.kernel;
    const unhooked = new Set(this.sessions.flatMap(({ witness }) => [...witness.unhooked]));
    const isUnknown = (site: Site): boolean => {
      const [taken] = site.callee?.record?.acquires ?? [];
      const isUncounted = taken && !taken.atomic && !linkage.seesReleasesOf(taken.kind);
      return site.role[0] === 'unknown' || unhooked.has(site) || Boolean(isUncounted);
    };
    const kinds = this.sessions.flatMap(({ audit }) => [...audit.unjudged]);
    return unique([
      ...sites.filter(isUnknown).flatMap(({ callee }) => callee?.spellings[0] ?? []),
      ...lateCalls,
      ...this.neverUnloaded().map(
        ({ name }) => `what ${name} holds at its end, since it cannot be unloaded`,
      ),
      ...(config.has('PREEMPT_DYNAMIC') || config.has('DEBUG_ATOMIC_SLEEP')
        ? []
        : ['a sleep that no record foretells, on this kernel']),
      ...modules.flatMap((module) => module.debugNames.filter((name) => linkage.takesInline(name))),
      ...kinds
        .filter((kind) => linkage.seesReleasesOf(kind))
        .map((kind) => `${kind} taken by a replacement`),
    ]).sort();
  }

  /** An error cuts lives short, so what they then miss is no news. */
  reasonsIncomplete(timeLimit: number, hasFailed: boolean): string[] {
    const { lived, skipped, unrepeated } = this.search;
    if (skipped > 0)
      return [`the time limit of ${timeLimit} s ended the search; raise --time-limit`];
    const stopped = lived.filter(
      ({ life: { session } }) => session.isOver && session.witness.journal.errorCount === 0,
    );
    const overflows = unique(this.sessions.flatMap(({ witness }) => [...witness.overflows]));
    return [
      ...stopped.map(
        ({ course }) => `the guest stopped without a word in the life "${course.name}"`,
      ),
      ...unrepeated.map(
        (name) =>
          `the life "${name}" went wrong once, and not when it was played again on a fresh kernel`,
      ),
      ...overflows.map((what) => `the patch has more ${what} than can be watched`),
      ...(hasFailed ? [] : this.plan.modules.flatMap((patch) => this.neverPatched(patch))),
      // One with no exit function is meant to stay.
      ...(hasFailed ? [] : this.neverUnloaded())
        .filter(({ elf }) => elf.symbols.some(({ name }) => name === 'cleanup_module'))
        .map(
          ({ name }) =>
            `something always holds a reference to ${name}, so it was never unloaded and checked for leaks`,
        ),
    ];
  }

  private neverUnloaded(): ModuleFile[] {
    const lives = this.search.lived.map(({ life }) => life);
    return this.plan.modules.filter(
      (patch) =>
        lives.some(({ refusals }) =>
          refusals.some((each) => each.step === 'unload' && each.patch === patch),
        ) && !lives.some(({ everUnloaded }) => everUnloaded.has(patch)),
    );
  }

  private neverPatched(patch: ModuleFile): string[] {
    const { catalogue, host } = this.lab;
    const { objects = [] } = this.search.outlines.get(patch) ?? {};
    if (!this.search.lived.some(({ life }) => life.everLoaded.has(patch)))
      return [`${patch.name} was never enabled`];
    if (objects.length === 0)
      return [`${patch.name} enables no object. One with neither a name nor funcs ends the list`];
    const events = this.sessions.flatMap(({ recording }) => recording.events);
    const patched = events.flatMap((event) =>
      event.type === 'object' && event.patch === patch.name ? event.object : [],
    );
    const causeOf = (name: string): string => {
      if (name === 'vmlinux') return 'its .name must be left out, or it is taken for a module';
      if (catalogue.isBuiltIn(name)) return `it is built into Linux ${host.kernel.release}`;
      if (catalogue.chosen.has(name)) return 'the module did not load in the guest';
      return `Linux ${host.kernel.release} has no such module. Give it with --module`;
    };
    return unique(objects)
      .filter((name) => !patched.includes(name))
      .map((name) => `the object ${name} was never patched: ${causeOf(name)}`);
  }
}
