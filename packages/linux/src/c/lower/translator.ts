import { invoke } from './calls.ts';
import type { Translator } from './context.ts';
import { entry } from './entries.ts';
import { condition, expression, perform, realise } from './expressions.ts';
import { lowerStatements } from './statements.ts';

export const translator: Translator = {
  expression,
  condition,
  perform,
  realise,
  invoke,
  entry,
  statements: lowerStatements,
};
