import type { Reporter } from '@klpkit/sdk';
import { toJson } from '../io/terminal.ts';

export const json: Reporter = {
  name: 'json',
  format: ({ diagnostics, complete, searches, upgrades }) =>
    toJson({ diagnostics, complete, searches, upgrades }),
};
