// An editor's end of the protocol. It shares no code with the server, and refuses stray output.

import type { ChildProcess } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { pathToFileURL } from 'node:url';

export const uriOf = (path) => (path.startsWith('untitled:') ? path : pathToFileURL(path).href);

export class Editor {
  /** Each `publishDiagnostics` so far. */
  readonly published = [];
  readonly texts = new Map();
  private readonly versions = new Map();
  private readonly events = new EventEmitter();
  private pending = Buffer.alloc(0);
  private requests = 0;

  constructor(readonly server: ChildProcess) {
    server.stdout.on('data', (bytes) => this.receive(bytes));
  }

  async initialize(folder, capabilities = {}) {
    const result = await this.request('initialize', {
      processId: process.pid,
      rootUri: uriOf(folder),
      capabilities,
    });
    this.notify('initialized', {});
    return result;
  }

  notify(method, params, id?) {
    const body = JSON.stringify({ jsonrpc: '2.0', id, method, params });
    this.server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  async request(method, params) {
    const id = ++this.requests;
    this.notify(method, params, id);
    const [{ result, error }] = await once(this.events, `answer ${id}`);
    if (error) throw new Error(error.message);
    return result;
  }

  cancelLast() {
    this.notify('$/cancelRequest', { id: this.requests });
  }

  /** Opens a document or changes its text, and gives the diagnostics of that version. */
  type(path, text, languageId = '') {
    const uri = uriOf(path);
    const version = (this.versions.get(uri) ?? 0) + 1;
    if (this.texts.has(uri))
      this.notify('textDocument/didChange', {
        textDocument: { uri, version },
        contentChanges: [{ text }],
      });
    else this.notify('textDocument/didOpen', { textDocument: { uri, languageId, version, text } });
    this.texts.set(uri, text);
    this.versions.set(uri, version);
    return this.next(path, (params) => params.version === version);
  }

  close(path) {
    this.texts.delete(uriOf(path));
    this.notify('textDocument/didClose', { textDocument: { uri: uriOf(path) } });
  }

  /** The next diagnostics of a file, of those that pass `test`. */
  next(path, test = (_params) => true) {
    return new Promise((resolve) => {
      const listener = (params) => {
        if (!test(params)) return;
        this.events.off(uriOf(path), listener);
        resolve(params.diagnostics);
      };
      this.events.on(uriOf(path), listener);
    });
  }

  actions(path, range, only?) {
    return this.request('textDocument/codeAction', {
      textDocument: { uri: uriOf(path) },
      range,
      context: { diagnostics: [], only },
    });
  }

  private receive(bytes) {
    this.pending = Buffer.concat([this.pending, bytes]);
    for (let end; (end = this.pending.indexOf('\r\n\r\n')) >= 0;) {
      const header = this.pending.toString('latin1', 0, end);
      const length = Number(/^Content-Length: (\d+)$/.exec(header)?.[1]);
      if (!length) throw new Error(`the server wrote what is no message: ${header}`);
      if (this.pending.length < end + 4 + length) return;
      const message = JSON.parse(this.pending.toString('utf8', end + 4, end + 4 + length));
      this.pending = this.pending.subarray(end + 4 + length);
      if (!message.method) this.events.emit(`answer ${message.id}`, message);
      if (message.method !== 'textDocument/publishDiagnostics') continue;
      this.published.push(message.params);
      this.events.emit(message.params.uri, message.params);
    }
  }
}
