import { isScript } from '@klpkit/input';
import type { SourceLocation } from '@klpkit/sdk';
import type { Knowledge } from '../knowledge.ts';
import type { SourceHost } from '../source-host.ts';
import type { Outline } from './outline.ts';
import { type Passage, passageAt } from './passage.ts';

/** The source around a place, with all that a mend may ask of it. */
export interface Site {
  passage: Passage;
  outline: Outline;
  knowledge: Knowledge;
}

export async function siteAt(
  at: SourceLocation,
  host: SourceHost,
  knowledge: Knowledge,
): Promise<Site | undefined> {
  const passage = passageAt(at, host.readText(at.file));
  if (!passage) return undefined;
  const outline = isScript(at.file)
    ? (await import('./ts-outline.ts')).outlineTypeScript(passage.text)
    : (await import('./c-outline.ts')).outlineC(passage.text, passage.beyond);
  return { passage, outline, knowledge };
}
