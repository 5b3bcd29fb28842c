import { readFileSync } from 'node:fs';

export const RULE_PAGES = new URL('../../docs/rules/', import.meta.url);

export const pageOf = (rule: string) => readFileSync(new URL(`${rule}.md`, RULE_PAGES), 'utf8');

const blocksIn = (text: string) => [
  ...text.matchAll(/^```(ts|c|diff)(?: title="(.+?)")?\n(.*?)^```/gms),
];

/** The files of each example under a heading. Blocks with titles are the versions of one example. */
export function examplesOf(rule: string, heading: string): Record<string, string>[] {
  const page = pageOf(rule);
  const blocks = blocksIn(page.split(/^## /m).find((part) => part.startsWith(heading)) ?? '');
  if (!blocks[0]?.[2])
    return blocks.map(([, language, , code]) => ({ [`patch.${language}`]: code }));
  return [
    Object.fromEntries([...blocksIn(page), ...blocks].map(([, , title, code]) => [title, code])),
  ];
}
