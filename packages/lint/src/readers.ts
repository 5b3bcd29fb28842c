import { isCOrDiff, isScript } from '@klpkit/input';
import { type Declarations, KernelModel, type Language } from '@klpkit/kernel-api';
import type { Builtins } from './effects/abstract-kernel.ts';
import type { FrontEnd, Unit } from './ir.ts';

import { type SourceHost, diskHost } from './source-host.ts';

export interface ReadOptions {
  /** What plugins and config say of the kernel. */
  declarations?: readonly Declarations[];
  /** Where source is read from. The default is the disk. */
  host?: SourceHost;
}

interface Reader {
  lower: FrontEnd;
  builtins?: Builtins;
}

/** Each is loaded only when there is a file for it. */
const READERS: [
  reads: (path: string) => boolean,
  language: Language,
  load: () => Promise<Reader>,
][] = [
  [
    (path) => isScript(path) && !/\.d\.\w+$/i.test(path),
    'typescript',
    async () => ({
      lower: (await import('./ts/index.ts')).lowerTypeScript,
      builtins: (await import('./ts/builtins.ts')).callBuiltin,
    }),
  ],
  [isCOrDiff, 'c', async () => ({ lower: (await import('./c/index.ts')).lowerC })],
];

const NO_DECLARATIONS: readonly Declarations[] = [];
/** An editor lints with the same declarations again and again. */
const models = new WeakMap<readonly Declarations[], Partial<Record<Language, KernelModel>>>();

function modelOf(language: Language, declarations: readonly Declarations[]): KernelModel {
  if (!models.has(declarations)) models.set(declarations, {});
  return (models.get(declarations)![language] ??= new KernelModel(language, declarations));
}

/** A unit, with what its language needs for the analysis. */
export interface ReadUnit {
  unit: Unit;
  model: KernelModel;
  builtins?: Builtins;
}

export async function* readUnits(
  paths: readonly string[],
  { host = diskHost, declarations = NO_DECLARATIONS }: ReadOptions,
): AsyncGenerator<ReadUnit> {
  for (const [reads, language, load] of READERS) {
    const matching = paths.filter(reads);
    if (matching.length === 0) continue;
    const { lower, builtins } = await load();
    const model = modelOf(language, declarations);
    for await (const unit of lower(matching, host, model)) yield { unit, model, builtins };
  }
}
