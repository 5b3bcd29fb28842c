// What the server and its checker say to each other.

import type { TextEdit } from 'vscode-languageserver/node';
import type { Lines, Problem } from './problems.ts';
import type { Snapshot } from './snapshot.ts';

export interface Checked {
  problems: Problem[];
  /** False for a file that may be a part of other patches. */
  isMain: boolean;
  sources: Snapshot;
  /** Configs and plugins. */
  settings: Snapshot;
}

export interface Action {
  title: string;
  kind: 'mend' | 'suppression' | 'all';
  /** Its real path. */
  file: string;
  edits: TextEdit[];
  ends: Problem[];
}

export type Question =
  | { type: 'check'; file: string }
  | { type: 'actions'; file: string; lines: Lines }
  | { type: 'fix-all'; file: string };

export interface Answers {
  check: Checked;
  actions: Action[];
  'fix-all': Action[];
}

export interface Request {
  question: Question;
  /** Every open file. A text that the checker has had is left out. */
  open: Map<string, { text?: string; revision: number }>;
}

/** Before its answer, the checker names each config or plugin file that it is about to read. */
export type Reply = { answer: Answers[keyof Answers] } | { setting: string; version: string };
