import { basename } from 'node:path';
import type { SourceLocation } from '@klpkit/sdk';
import { displayPath } from '../io/terminal.ts';
import { markup, type Html } from './html.ts';

/** A longer file is shown only around the lines that the page links to. */
const WHOLE_FILE_LINES = 200;
const CONTEXT_LINES = 4;

/** The source that a page links to. Render it last, when every link is known. */
export class SourceListing {
  private readonly texts: ReadonlyMap<string, string>;
  /** For each file, the linked lines and whether each is at fault. */
  private readonly linked = new Map<string, Map<number, boolean>>();

  constructor(texts: ReadonlyMap<string, string>) {
    this.texts = texts;
  }

  anchor(location: SourceLocation | undefined, isFaulty: boolean): string | undefined {
    const file = location && displayPath(location.file);
    if (!location || !this.texts.has(file!)) return undefined;
    const lines = this.linked.get(file!) ?? new Map<number, boolean>();
    this.linked.set(
      file!,
      lines.set(location.line, isFaulty || (lines.get(location.line) ?? false)),
    );
    return `#f${[...this.linked.keys()].indexOf(file!)}-${location.line}`;
  }

  link(location: SourceLocation | undefined, isFaulty: boolean): Html | undefined {
    const anchor = this.anchor(location, isFaulty);
    return anchor === undefined
      ? undefined
      : markup` <a href="${anchor}">${basename(location!.file)}:${location!.line}</a>`;
  }

  render(): Html[] {
    return [...this.linked].map(([file, linked], index) => {
      const lines = this.texts.get(file)!.trimEnd().split('\n');
      const near = new Set(
        [...linked.keys()].flatMap((line) =>
          Array.from({ length: 2 * CONTEXT_LINES + 1 }, (_, step) => line - CONTEXT_LINES + step),
        ),
      );
      const rows = lines.map((text, offset) => {
        const line = offset + 1;
        const shown = lines.length <= WHOLE_FILE_LINES || near.has(line);
        return (
          shown &&
          markup`<span id="f${index}-${line}" class="line${linked.get(line) && ' faulty'}"><i>${line}</i>${text}</span>`
        );
      });
      return markup`<h2>${file}</h2><pre class="source">${rows}</pre>`;
    });
  }
}
