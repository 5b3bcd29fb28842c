// Declarations that Linux refuses, or that it accepts and then does nothing with.
import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import type { Journal } from '../analysis/journal.ts';
import { type Place, isPlace, only } from '../analysis/values.ts';
import type { Invalidity } from '../findings/finding.ts';

const PART_OF_A_FUNCTION = /^__pfx_|\.cold(\.\d+)?$/;

export function checkNames(
  journal: Journal,
  funcs: readonly { oldName: string | undefined; at: SourceLocation }[],
): void {
  for (const { oldName: name, at } of funcs)
    if (name && PART_OF_A_FUNCTION.test(name))
      journal.notice({ type: 'invalid', at, invalidity: { type: 'not-a-function', name } });
}

/** Checks a `struct klp_patch` and the arrays that it points at. */
export function checkEntries(
  { machine, memory }: Interpreter,
  patch: Place,
  enabled: SourceLocation,
): void {
  if (machine.journal.tainted === machine.path) return;
  const report = (place: Place, invalidity: Invalidity): void =>
    machine.journal.notice({ type: 'invalid', at: place.at ?? enabled, invalidity });
  const lacks = (struct: Place, ...fields: string[]): boolean =>
    fields.every((field) => memory.get(struct, field).every(({ atom }) => !atom));
  /** The entries of an array whose length is known. Each of `marks` is unset in the one that ends it. */
  const entriesOf = (
    owner: Place,
    field: string,
    marks: string[],
  ): { live: Place[]; ignored: Place[] } => {
    const array = only(memory.get(owner, field));
    if (!isPlace(array) || array.origin || !array.aggregate) return { live: [], ignored: [] };
    const length = array.isArray ? only(memory.get(array, 'length')) : undefined;
    const entries =
      typeof length === 'number'
        ? Array.from({ length }, (_, index) => memory.field(array, index))
        : [];
    const isLoneStruct =
      !array.isArray && !array.parent && marks.some((mark) => array.fields?.get(mark)?.value);
    if (isLoneStruct) entries.push(array);
    const end = entries.findIndex((entry) => lacks(entry, ...marks));
    if (end < 0 && entries.length > 0)
      report(entries.at(-1)!, { type: 'no-terminator', name: array.name || field });
    return end < 0
      ? { live: entries, ignored: [] }
      : { live: entries.slice(0, end), ignored: entries.slice(end) };
  };

  if (lacks(patch, 'mod')) report(patch, { type: 'no-mod' });
  if (lacks(patch, 'objs')) report(patch, { type: 'no-objects' });
  const objects = entriesOf(patch, 'objs', ['name', 'funcs']);
  const [end, ...beyond] = objects.ignored;
  const hasCallbacks = (object: Place): boolean =>
    !lacks(
      memory.field(object, 'callbacks'),
      'pre_patch',
      'post_patch',
      'pre_unpatch',
      'post_unpatch',
    );
  if (end && (hasCallbacks(end) || beyond.some((object) => !lacks(object, 'name', 'funcs'))))
    report(end, { type: 'ends-objects' });
  for (const object of objects.live) {
    const name = only(memory.get(object, 'name'));
    if (name === 'vmlinux') report(object, { type: 'named-vmlinux' });
    if (typeof name === 'string' && name.includes('-')) report(object, { type: 'hyphen', name });
    if (lacks(object, 'funcs'))
      report(object, { type: 'no-funcs', name: typeof name === 'string' ? name : '?' });
    for (const func of entriesOf(object, 'funcs', ['old_name', 'new_func', 'old_sympos']).live)
      for (const field of ['old_name', 'new_func'])
        if (lacks(func, field)) report(func, { type: 'missing-field', name: `.${field}` });
  }
  const [zero, ...rest] = entriesOf(patch, 'states', ['id']).ignored;
  const isMeant =
    zero &&
    (!lacks(zero, 'version', 'data') ||
      rest.some((state) => !lacks(state, 'id')) ||
      (rest.length > 0 && zero.fields?.get('id')?.value));
  if (isMeant) report(zero, { type: 'state-zero' });
}
