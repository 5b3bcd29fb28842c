// Text as SARIF 2.1.0 (3.11) and GitHub's code scanning want it.

import type { ReportContext } from '@klpkit/sdk';

/** GitHub's limit for both descriptions of a rule. */
const MAX_DESCRIPTION = 1024;
const CODE_BLOCK = /^(```|~~~)[^]*?^\1.*$/gm;
const CODE_SPAN = /(`[^`\n]+`)/;
const HEADING = /^#+ /;
/** A link to another page of the manual leads nowhere from a SARIF viewer. */
const RELATIVE_LINK = /\[([^[\]]*)\]\((?!https?:)[^()\s]*\)/g;

/** Otherwise `{0}` is a placeholder. */
const doubleBraces = (text: string): string => text.replace(/[{}]/g, '$&$&');

/** `[text](target)` is a link. Other brackets may stay as they are. */
export function plain(text: string): { text: string } {
  return { text: doubleBraces(text.includes('](') ? text.replace(/[[\]\\]/g, '\\$&') : text) };
}

function clipped(text: string): { text: string } {
  if (plain(text).text.length <= MAX_DESCRIPTION) return plain(text);
  const characters = Array.from(text).slice(0, MAX_DESCRIPTION);
  while (plain(characters.join('')).text.length >= MAX_DESCRIPTION) characters.pop();
  return plain(`${characters.join('')}…`);
}

function outsideCode(markdown: string, change: (text: string) => string): string {
  return markdown
    .split(CODE_SPAN)
    .map((part, index) => (index % 2 === 0 ? change(part) : part))
    .join('');
}

/** A page's paragraphs, less its examples: viewers differ on whether braces in those are doubled. */
function proseOf(page: string): string[] {
  const blocks = page
    .replace(CODE_BLOCK, '')
    .replace(/^# .*/, '')
    .replace(/^#+ .*/gm, '\n$&\n')
    .replace(RELATIVE_LINK, (link, text: string, offset: number, all: string) =>
      /[\w$]/.test(all[offset - 1] ?? '') ? link : text,
    )
    .split(/\n\s*\n/)
    .map((block) => block.trim())
    .filter(Boolean);
  return blocks.filter(
    (block, index) => !HEADING.test(block) || !HEADING.test(blocks[index + 1] ?? '# '),
  );
}

function withoutMarkup(block: string): string {
  const text = block.replace(HEADING, '').replace(/\[([^[\]]*)\]\((https?:[^()\s]*)\)/g, '$1 ($2)');
  return outsideCode(text, (part) => part.replaceAll('**', ''));
}

/** A `reportingDescriptor` with all that GitHub requires. */
export function describeRule(id: string, context: ReportContext): object {
  const summary = context.describe(id) ?? id;
  const page = context.explain?.(id) ?? '';
  const prose = proseOf(page);
  const blocks = prose.length > 0 ? prose : [summary];
  if (page.search(CODE_BLOCK) >= 0)
    blocks.push(`For examples, run \`klpkit lint --explain ${id}\`.`);
  // A producer may not write HTML.
  const markdown = outsideCode(blocks.join('\n\n'), (part) => part.replace(/\\?</g, '\\<'));
  return {
    id,
    shortDescription: clipped(summary),
    fullDescription: clipped(withoutMarkup(blocks.find((block) => !HEADING.test(block))!)),
    help: { ...plain(blocks.map(withoutMarkup).join('\n\n')), markdown: doubleBraces(markdown) },
  };
}
