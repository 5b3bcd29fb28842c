import { readText } from '@klpkit/input';
import { MODULE_FILE } from '@klpkit/linux';
import type { SourceLocation } from '@klpkit/sdk';
import { isFile } from '../io/paths.ts';
import { displayPath } from '../io/terminal.ts';
import { writePage, type Page, type Section } from '../timeline/page.ts';

function placesIn({ diagnostics, recording }: Section): (SourceLocation | undefined)[] {
  return [
    ...diagnostics.flatMap((diagnostic) => [diagnostic, ...(diagnostic.notes ?? [])]),
    ...(recording?.events ?? []).map((event) =>
      'location' in event
        ? event.location
        : 'resource' in event
          ? event.resource.location
          : undefined,
    ),
  ];
}

/** A module does not carry its source as a bundle does, so the page takes it from the disk. */
export function writeLinuxPage(file: string, page: Omit<Page, 'sources'>): Promise<void> {
  const named = page.sections
    .flatMap(placesIn)
    .flatMap((place) => (place ? displayPath(place.file) : []));
  const readable = [...new Set(named)].filter((path) => !MODULE_FILE.test(path) && isFile(path));
  return writePage(file, {
    ...page,
    sources: new Map(readable.map((path) => [path, readText(path)])),
  });
}
