// Shadow and state data keeps the fields that its maker gave it, whichever patch uses it later.

import type { SourceLocation } from '@klpkit/sdk';
import type { Program } from '../loader/program.ts';
import { noteAt, type FaultLog } from './faults.ts';
import type { Ledger } from './ledger.ts';
import { Module } from './module.ts';
import type { Scheduler } from './scheduler.ts';
import { StateWalk } from './state.ts';

interface Origin {
  maker: Module;
  location: SourceLocation | undefined;
  /** The kernel allocated it, so it cannot grow. */
  isAllocated: boolean;
  /** It began with no fields. */
  isBlank: boolean;
}

/** What holds the data. */
export interface Carrier {
  kind: 'shadow variable' | 'system state';
  id: number;
}

const HELP = {
  'shadow variable':
    'Give the new fields a shadow variable with a new id. Data that exists keeps its old layout, and klp_shadow_get_or_alloc() returns it as it is.',
  'system state':
    "Raise the state's version, test the previous state's version, and copy older data into a new allocation.",
};

/** Whether the user tells the maker's version of a state from its own. */
function knowsVersion(user: Module, maker: Module, { kind, id }: Carrier): boolean {
  const versionIn = ({ states }: Module): number | undefined =>
    states.find((state) => state.id === id)?.version;
  return (
    kind === 'system state' &&
    versionIn(user) !== versionIn(maker) &&
    user.program!.fieldNames().used.has('version')
  );
}

export class Layouts {
  /** The programs of the patches that have been loaded. */
  readonly programs = new Set<Program>();
  private origins: WeakMap<object, Origin | 'guarded'> | undefined;
  private readonly scheduler: Scheduler;
  private readonly faults: FaultLog;
  private readonly ledger: Ledger;

  constructor(scheduler: Scheduler, faults: FaultLog, ledger: Ledger) {
    this.scheduler = scheduler;
    this.faults = faults;
    this.ledger = ledger;
  }

  get mayDiffer(): boolean {
    return this.programs.size > 1;
  }

  /** Notes who made an object, unless that is known. */
  noteMade(object: object, maker: Module, isAllocated: boolean): void {
    this.origins ??= new WeakMap();
    if (this.origins.has(object)) return;
    const { location } = this.scheduler.current;
    const isBlank = Object.keys(object).length === 0;
    this.origins.set(object, { maker, location, isAllocated, isBlank });
  }

  /** As a patch is given data: from now on, its use of a field that the data lacks is a fault. */
  guard(data: unknown, carrier: Carrier): void {
    if (!this.mayDiffer || typeof data !== 'object' || data === null) return;
    for (const object of new StateWalk().add(data).reached.keys()) {
      const origin = this.origins?.get(object) ?? this.allocationOf(object);
      if (origin === undefined || origin === 'guarded' || !origin.maker.livepatch) continue;
      if (!this.mayLackField(origin)) continue;
      (this.origins ??= new WeakMap()).set(object, 'guarded');
      this.trap(object, origin, carrier);
    }
  }

  /** A trap is slow to set, and versions often name the same fields. */
  private mayLackField({ maker, isBlank }: Origin): boolean {
    const given = maker.program?.fieldNames();
    if (!given || !isBlank) return given !== undefined;
    for (const program of this.programs)
      for (const field of program.fieldNames().used) if (!given.ofBlank.has(field)) return true;
    return false;
  }

  private allocationOf(object: object): Origin | undefined {
    const holding = this.ledger.under(object).find(({ succession }) => succession === 'reachable');
    if (!holding) return undefined;
    const { firstOwner, owner, resource } = holding;
    const maker = firstOwner ?? owner;
    return { maker, location: resource.location, isAllocated: true, isBlank: true };
  }

  /** Only a missing field reaches the prototype, and the object keeps its identity. A copy may share the prototype. */
  private trap(object: object, origin: Origin, carrier: Carrier): void {
    const check = (inherited: object, field: string | symbol, access: string): void => {
      if (typeof field === 'string' && !(field in inherited))
        this.check(origin, carrier, field, access);
    };
    const prototype = new Proxy(Object.create(Object.getPrototypeOf(object)) as object, {
      get(inherited, field, receiver) {
        if (receiver === object) check(inherited, field, 'reads');
        return Reflect.get(inherited, field, receiver);
      },
      set(inherited, field, value, receiver) {
        if (receiver === object) check(inherited, field, 'writes');
        return Reflect.set(inherited, field, value, receiver);
      },
    });
    Reflect.setPrototypeOf(object, prototype);
  }

  private check(origin: Origin, carrier: Carrier, field: string, access: string): void {
    const { maker, location, isAllocated, isBlank } = origin;
    const user = this.scheduler.current.frames.at(-1)?.module;
    if (!(user instanceof Module) || !user.livepatch || user.program === maker.program) return;
    const given = maker.program!.fieldNames();
    if (!user.program?.fieldNames().used.has(field)) return;
    if ((isBlank ? given.ofBlank : given.ofLiteral).has(field)) return;
    if (!isAllocated && ((isBlank && given.fillsTables) || knowsVersion(user, maker, carrier)))
      return;
    this.faults.report(
      'missing-field',
      `${user.name} ${access} field "${field}" of the data of ${carrier.kind} ${carrier.id}, which ${maker.name} made without that field`,
      { notes: noteAt(location, `made by ${maker.name}`), help: HELP[carrier.kind] },
    );
  }
}
