import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Place,
  type Value,
  isPlace,
  isUnknown,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { Holding, PathLedger } from './path-ledger.ts';

const WRITE_PERMISSIONS = 0o222;

/** The patch's variables that user space can write: module parameters, and sysctls that it publishes. */
export class Tunables {
  private readonly writable = new Map<
    Place,
    { name: string; when: () => Guard; at: KernelCall['at'] }
  >();

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
  ) {}

  add(place: Place, name: string, { at }: KernelCall, when: () => Guard = () => ALWAYS): void {
    this.writable.set(place, { name, when, at });
  }

  /** Each entry of the table is a variable with a `value`, or a `struct ctl_table`. */
  publish(table: Value, call: KernelCall, holdings: readonly Holding[]): void {
    const entries = table.flatMap(({ atom }) =>
      isPlace(atom) ? [atom, ...(atom.fields?.values() ?? [])] : [],
    );
    for (const field of entries) {
      const entry = field.aggregate ? field : only(field.value);
      if (!isPlace(entry) || entry.origin) continue;
      const mode = only(entry.fields?.get('mode')?.value);
      const data = only(entry.fields?.get('data')?.value);
      const isWritable = typeof mode === 'number' && (mode & WRITE_PERMISSIONS) !== 0;
      const place =
        isWritable && isPlace(data) && !data.aggregate ? data : entry.fields?.get('value');
      if (!place || place.origin) continue;
      const earlier = this.writable.get(place)?.when;
      const when = (): Guard =>
        this.interpreter.machine.logic.or(this.ledger.heldBy(holdings), earlier?.() ?? NEVER);
      this.add(place, nameOf(place === data ? place : entry), call, when);
    }
  }

  /** Lets each that the callbacks depend on be written now, or not. */
  offerWrites(): void {
    const { machine, memory } = this.interpreter;
    for (const [place, { name, when, at }] of this.writable) {
      // Until something has looked at an unknown value, another would be no different.
      if (
        place.wasRead !== 'in order' &&
        memory.contents(place).every(({ atom }) => isUnknown(atom))
      )
        continue;
      machine.branch(machine.logic.and(when(), machine.logic.choose('event')), () => {
        machine.event({ type: 'written', variable: name });
        memory.write(place, just(machine.unknowns.fresh(name, 'data')), at);
      });
    }
  }
}
