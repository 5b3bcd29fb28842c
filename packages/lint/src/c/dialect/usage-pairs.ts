// Pairs that can be followed only if a patch uses their functions in a certain way.
import type { LintResource } from '../../knowledge.ts';
import { OBJECT, OBJECT_OR_ERROR, pair, SECTION } from './resources.ts';

type Imports = ReadonlySet<string>;

/**
 * Entries at the top of /proc and debugfs. Those inside a folder go with it. An entry can be removed
 * by its name or by its handle, so it is followed only in a patch that keeps to one way.
 */
function fileEntries(imports: Imports): LintResource[] {
  const byName = imports.has('remove_proc_entry');
  const proc = byName
    ? pair('proc entry', 'proc_create', 'remove_proc_entry', { ...OBJECT, handle: 'argument' })
    : pair('proc entry', 'proc_create', 'proc_remove', OBJECT);
  const debugfs = pair(
    'debugfs entry',
    'debugfs_create_dir',
    'debugfs_remove debugfs_remove_recursive',
    {
      handle: 'result',
      sleeps: true,
    },
  );
  const looksUp = imports.has('debugfs_lookup') || imports.has('debugfs_lookup_and_remove');
  return [
    ...(imports.has('proc_create') && !(byName && imports.has('proc_remove')) ? [proc] : []),
    ...(imports.has('debugfs_create_dir') && !looksUp ? [debugfs] : []),
  ];
}

/** A lock's `_irq` or `_bh` form can open or close the same section, and then it is not followed. */
function sections(imports: Imports): LintResource[] {
  const mixes = (section: string): boolean =>
    [new RegExp(`lock_${section}`), new RegExp(`^local_${section}_`)].every((form) =>
      [...imports].some((name) => form.test(name)),
    );
  const interrupts = pair(
    'interrupts-off section',
    'local_irq_disable local_irq_save',
    'local_irq_enable local_irq_restore',
    SECTION,
  );
  const softirqs = pair('softirqs-off section', 'local_bh_disable', 'local_bh_enable', SECTION);
  const uses = ({ acquire, release }: LintResource): boolean =>
    [acquire, release].flat().some((name) => imports.has(name));
  return [...(mixes('irq') ? [] : [interrupts]), ...(mixes('bh') ? [] : [softirqs])].filter(uses);
}

/** A thread that is waited for, and never asks whether to stop, ends by itself. */
function shortThreads(imports: Imports): LintResource[] {
  if (!imports.has('wait_for_completion') || imports.has('kthread_should_stop')) return [];
  return [
    pair('kthread', 'kthread_run kthread_create', 'kthread_stop', {
      ...OBJECT_OR_ERROR,
      optional: true,
    }),
  ];
}

export function usagePairs(imports: Imports): LintResource[] {
  return [...fileEntries(imports), ...sections(imports), ...shortThreads(imports)];
}
