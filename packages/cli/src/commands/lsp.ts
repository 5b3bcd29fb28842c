// `klpkit lsp`: the connection to an editor.

import { constants } from 'node:os';
import { resolve } from 'node:path';
import { InputError, readBytes } from '@klpkit/input';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  type Connection,
  DidChangeWatchedFilesNotification,
  type InitializeParams,
  StreamMessageReader,
  StreamMessageWriter,
  TextDocuments,
  TextDocumentSyncKind,
  createConnection,
} from 'vscode-languageserver/node';
import { EXIT } from '../exit.ts';
import { statOf } from '../io/paths.ts';
import { printError } from '../io/terminal.ts';
import { CheckerProcess } from '../lsp/checker-process.ts';
import { ACTION_KINDS, CodeActions } from '../lsp/code-actions.ts';
import { Documents, pathOfUri } from '../lsp/documents.ts';
import { Publisher } from '../lsp/publisher.ts';
import { Scheduler } from '../lsp/scheduler.ts';
import { packageJson } from '../package.ts';

/** Many editors report no change that they did not make themselves. */
const POLL_MILLISECONDS = 500;
const LAST_WORDS_MILLISECONDS = 100;

function rootOf({ workspaceFolders, rootUri }: InitializeParams): string {
  const root = pathOfUri(workspaceFolders?.[0]?.uri ?? rootUri ?? '');
  return root !== undefined && statOf(root)?.isDirectory() ? root : resolve('.');
}

function serve(connection: Connection, params: InitializeParams, config: string | undefined): void {
  const { textDocument, workspace } = params.capabilities;
  const root = rootOf(params);
  const documents = new Documents(root);
  const takesNotes = Boolean(textDocument?.publishDiagnostics?.relatedInformation);
  const publisher = new Publisher(connection, documents, takesNotes);
  const scheduler: Scheduler = new Scheduler(documents, new CheckerProcess(root, config), (uri) =>
    publisher.publish(scheduler, uri),
  );

  const texts = new TextDocuments(TextDocument);
  texts.onDidChangeContent(({ document }) => {
    const open = documents.update(document);
    if (open) scheduler.edited(open);
  });
  texts.onDidClose(({ document: { uri } }) => {
    const open = documents.get(uri);
    documents.close(uri);
    if (open) scheduler.closed(open);
    publisher.publish(scheduler, uri);
  });
  texts.onDidSave(() => scheduler.lookAtDisk());
  texts.listen(connection);

  connection.onDidChangeWatchedFiles(() => scheduler.lookAtDisk());
  connection.onInitialized(() => {
    if (!workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    const watchers = [{ globPattern: '**/klpkit.config.*' }];
    // If the editor refuses, polling still sees the change.
    connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers })
      .catch(() => {});
  });
  setInterval(() => scheduler.lookAtDisk(), POLL_MILLISECONDS);

  const takesVersions = Boolean(workspace?.workspaceEdit?.documentChanges);
  const actions = new CodeActions(documents, scheduler, publisher, takesVersions);
  connection.onCodeAction((request, token) => actions.at(request, token));
}

/** Ends the process when the editor says so or goes away. Only after `shutdown` is that a success. */
function connect(): Connection {
  const reader = new StreamMessageReader(process.stdin);
  reader.onError(({ message }) =>
    printError(`klpkit: standard input is not the Language Server Protocol: ${message}`),
  );
  const connection = createConnection(reader, new StreamMessageWriter(process.stdout));
  process.exitCode = EXIT.failed;
  connection.onShutdown(() => void (process.exitCode = EXIT.ok));
  // Messages that came before the end are still answered.
  process.stdin.once('end', () => setTimeout(() => process.exit(), LAST_WORDS_MILLISECONDS));
  // Dying of the signal would leave a busy checker behind.
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  return connection;
}

export function lsp(flags: { config?: string | undefined }): Promise<never> {
  if (flags.config !== undefined) readBytes(flags.config);
  if (process.stdin.isTTY)
    throw new InputError('lsp talks to an editor, not to a terminal; see docs/editors.md');
  const config = flags.config && resolve(flags.config);
  const connection = connect();
  connection.onInitialize((params) => {
    serve(connection, params, config);
    return {
      serverInfo: { name: 'klpkit', version: packageJson.version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        codeActionProvider: { codeActionKinds: ACTION_KINDS },
      },
    };
  });
  connection.listen();
  return new Promise(() => {});
}
