import { definePlugin } from 'klpkit/sdk';
import { api, board, clockResource, withinRating } from './kernel.ts';
import { rateInPrePatch } from './rule.ts';

export default definePlugin({
  name: 'clk',
  api,
  modules: [board],
  resources: [clockResource],
  invariants: [withinRating],
  rules: [rateInPrePatch],
  checkBundle({ manifest }) {
    const usesClocks = manifest.symbols.includes('clk_get');
    const isMarked = manifest.name.startsWith('clk_');
    return usesClocks && !isMarked ? 'a patch that uses clocks must be named clk_*' : undefined;
  },
  templates: [
    {
      name: 'clk',
      description: 'Hold a clock while patched',
      folder: new URL('./template', import.meta.url),
    },
  ],
  reporters: [
    {
      name: 'tsv',
      format: ({ diagnostics }) =>
        diagnostics
          .map(
            ({ file, line, severity, rule }) =>
              `${JSON.stringify(file)}\t${line}\t${severity}\t${rule}\n`,
          )
          .join(''),
    },
  ],
});
