import type { LintReport, LintRule, SourceLocation } from '@klpkit/sdk';

function* duplicates<T extends { location: SourceLocation }>(
  entries: readonly T[],
  describe: (entry: T) => string | undefined,
  help: string,
): Iterable<LintReport> {
  const seen = new Map<string, T>();
  for (const entry of entries) {
    const description = describe(entry);
    if (description === undefined) continue;
    const first = seen.get(description);
    if (!first) seen.set(description, entry);
    else
      yield {
        location: entry.location,
        message: `Duplicate ${description}: it is listed twice, so Linux refuses the patch.`,
        notes: [{ ...first.location, message: 'first listed here' }],
        help,
      };
  }
}

export const duplicateTarget: LintRule = {
  name: 'duplicate-target',
  description: 'No object is listed twice in a patch, and no function twice in an object.',
  severity: 'error',
  *check({ objects }) {
    // To the kernel, `-` and `_` in a module's name are the same.
    yield* duplicates(
      objects,
      ({ name }) => name && `object \`${name.replaceAll('-', '_')}\``,
      'Merge the two entries.',
    );
    for (const { funcs } of objects)
      yield* duplicates(
        funcs,
        // Leaving `sympos` out names the first and only symbol.
        ({ oldName, sympos }) =>
          sympos === undefined
            ? undefined
            : oldName && `function \`${oldName}\`${sympos > 1 ? ` at position ${sympos}` : ''}`,
        'Remove one, or give each the `sympos` of the function it means.',
      );
  },
};
