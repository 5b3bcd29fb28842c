import type { LintReport, LintRule, SourceLocation } from '@klpkit/sdk';

/** `MODULE_NAME_LEN` and `KSYM_NAME_LEN`, less the closing zero. */
const MAX_MODULE_NAME = 55;
const MAX_SYMBOL_NAME = 511;

function* measure(
  what: string,
  name: string | undefined,
  limit: number,
  location: SourceLocation,
): Iterable<LintReport> {
  const length = Buffer.byteLength(name ?? '');
  if (length > limit)
    yield {
      location,
      message: `The ${what} name is too long: it has ${length} bytes, and the kernel's limit is ${limit}.`,
      help: what === 'patch' ? 'Shorten it.' : `No ${what} can have this name: check its spelling.`,
    };
}

export const nameTooLong: LintRule = {
  name: 'name-too-long',
  description: "Patch, object and function names are within the kernel's limits.",
  severity: 'error',
  *check(patch) {
    // A C module is named by its Kbuild file, which lint does not read.
    if (patch.language !== 'c')
      yield* measure('patch', patch.name, MAX_MODULE_NAME, patch.location);
    for (const object of patch.objects) {
      yield* measure('module', object.name, MAX_MODULE_NAME, object.location);
      for (const func of object.funcs)
        yield* measure('function', func.oldName, MAX_SYMBOL_NAME, func.location);
    }
  },
};
