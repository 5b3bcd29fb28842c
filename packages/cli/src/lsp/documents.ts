// The editor's open documents, as files.

import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isSource } from '@klpkit/input';
import { diskHost } from '@klpkit/lint';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { OpenFiles } from './snapshot.ts';

export interface OpenDocument {
  uri: string;
  /** The editor's own count. */
  version: number;
  /** As the editor names it. */
  path: string;
  real: string;
  text: string;
  revision: number;
}

/** The linter tells a language by an ending, which a document that was never saved lacks. */
const ENDINGS = new Map([
  ['typescript', '.ts'],
  ['javascript', '.js'],
  ['c', '.c'],
  ['diff', '.patch'],
]);

export function pathOfUri(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

export class Documents {
  private readonly byUri = new Map<string, OpenDocument>();
  private revisions = 0;

  /** `folder` is where a document that was never saved is taken to be. */
  constructor(private readonly folder: string) {}

  /** Undefined for what is no file, such as an old revision that the editor shows. */
  update(document: TextDocument): OpenDocument | undefined {
    const { uri, version } = document;
    const path = this.pathOf(document);
    if (path === undefined) return undefined;
    const text = document.getText();
    const real = diskHost.realPath(path);
    this.byUri.set(uri, { uri, version, path, real, text, revision: ++this.revisions });
    return this.byUri.get(uri);
  }

  close(uri: string): void {
    this.byUri.delete(uri);
  }

  get(uri: string): OpenDocument | undefined {
    return this.byUri.get(uri);
  }

  /** The documents that show a file: through links there may be several. */
  at(real: string): OpenDocument[] {
    return [...this.byUri.values()].filter((document) => document.real === real);
  }

  uriOf(real: string): string {
    return this.at(real)[0]?.uri ?? pathToFileURL(real).href;
  }

  files(): OpenFiles {
    const documents = [...this.byUri.values()].sort((a, b) => a.revision - b.revision);
    return new Map(documents.map(({ real, text, revision }) => [real, { text, revision }]));
  }

  private pathOf({ uri, languageId }: TextDocument): string | undefined {
    if (!uri.startsWith('untitled:')) return pathOfUri(uri);
    const name = uri.slice('untitled:'.length);
    // A new file may know already where it will be saved.
    const path = name.startsWith('/') ? pathOfUri(`file:${name}`) : undefined;
    if (path !== undefined && isSource(path)) return path;
    const ending = ENDINGS.get(languageId);
    return ending && (path ?? join(this.folder, basename(name))) + ending;
  }
}
