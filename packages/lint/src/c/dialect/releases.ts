import { cRecords } from '@klpkit/kernel-api';

/** The functions that give back what `name` takes. */
export function releasesFor(name: string): string[] {
  const record = cRecords().get(name);
  if (record?.effect?.does.startsWith('shadow-')) return ['klp_shadow_free_all'];
  const kinds = record?.acquires?.map(({ kind }) => kind);
  if (!kinds) return [];
  return [...cRecords()]
    .filter(([, { releases }]) =>
      releases?.some((each) => each.kinds.some((kind) => kinds.includes(kind))),
    )
    .map(([release]) => release);
}
