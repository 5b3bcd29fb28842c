// The parts of a sentence about a finding.
import type { DiagnosticNote, SourceLocation } from '@klpkit/sdk';
import type { Actor, EarlierDeed, Finding } from '../finding.ts';
import { actorName, runsTwice } from './vocabulary.ts';

export type Of<Type> = Extract<Finding, { type: Type }>;

/** `subject` and `claim` make a sentence, and `why` follows a colon. */
export interface Words {
  subject: string;
  claim: string;
  why?: string;
  notes?: DiagnosticNote[];
}

export const note = (at: SourceLocation | undefined, message: string): DiagnosticNote[] =>
  at ? [{ ...at, message }] : [];

export function whoRepeats(first: EarlierDeed, second: Actor): string {
  if (first.repeats) return runsTwice(second);
  return first.actor === second
    ? `both times by ${actorName(second)}`
    : `by ${actorName(first.actor)}, then by ${actorName(second)}`;
}

export const gap = (reason: string): Words => ({ subject: '', claim: reason });
