import { createHash } from 'node:crypto';
import { dmesgLine } from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import { writeAtomically } from '../io/write.ts';
import { Html, markup } from './html.ts';
import { timelineOf, type Recording } from './model.ts';
import { SourceListing } from './sources.ts';
import { STYLE } from './style.ts';
import { renderTimeline } from './table.ts';

const MAX_LOG_LINES = 2000;
const MAX_DIAGNOSTICS = 200;

export interface Section {
  heading?: string;
  diagnostics: readonly Diagnostic[];
  recording?: Recording | undefined;
}

export interface Page {
  title: string;
  summary: readonly string[];
  /** Folded away under its first line. */
  smallPrint?: readonly string[];
  sections: readonly Section[];
  /** Source text, by `displayPath`. */
  sources: ReadonlyMap<string, string>;
}

function renderDiagnostic(diagnostic: Diagnostic, sources: SourceListing): Html {
  const { severity, rule, message, notes = [], help, script } = diagnostic;
  return markup`<div class="${severity}"><strong>${severity} [${rule}]</strong> ${message}${sources.link(diagnostic, severity === 'error')}
${notes.map((note) => markup`<p>${note.message}${sources.link(note, false)}</p>`)}${help !== undefined && markup`<p>${help}</p>`}</div>
${script !== undefined && markup`<details><summary>Script for klpkit run --script</summary><pre>${script}</pre></details>`}`;
}

function renderLog({ events }: Recording): Html {
  const lines = events.filter((event) => event.type === 'log');
  const extent =
    lines.length > MAX_LOG_LINES
      ? `the last ${MAX_LOG_LINES} of ${lines.length} lines`
      : `${lines.length} lines`;
  return markup`<details><summary>dmesg, ${extent}</summary><pre>${lines.slice(-MAX_LOG_LINES).map(dmesgLine).join('\n')}</pre></details>`;
}

function renderSection({ heading, diagnostics, recording }: Section, sources: SourceListing): Html {
  const more = diagnostics.length - MAX_DIAGNOSTICS;
  return markup`<section>${heading !== undefined && markup`<h2>${heading}</h2>`}
${diagnostics.slice(0, MAX_DIAGNOSTICS).map((diagnostic) => renderDiagnostic(diagnostic, sources))}
${more > 0 && markup`<p class="notice">${more} more are left out.</p>`}
${recording && [renderTimeline(timelineOf(recording), sources), renderLog(recording)]}</section>`;
}

/** Writes one page that needs nothing else, and can load or run nothing. */
export function writePage(
  file: string,
  { title, summary, smallPrint = [], sections, sources }: Page,
): Promise<void> {
  const listing = new SourceListing(sources);
  const body = sections.map((section) => renderSection(section, listing));
  const styleHash = createHash('sha256').update(STYLE).digest('base64');
  const page = markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${styleHash}'">
<title>${title}</title><style>${new Html(STYLE)}</style></head>
<body><h1>${title}</h1><p class="summary">${summary.join('\n')}</p>
${smallPrint.length > 0 && markup`<details><summary>${smallPrint[0]}</summary><p class="summary">${smallPrint.slice(1).join('\n')}</p></details>`}
${body}
${listing.render()}</body></html>
`;
  return writeAtomically([{ file, bytes: page.markup }]);
}
