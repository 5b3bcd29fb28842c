import { createHash } from 'node:crypto';
import { InputError } from '@klpkit/input';
import * as v from 'valibot';
import { checked, parseJson } from '../schema.ts';
import { manifestSchema, type Manifest } from './manifest.ts';

const BUNDLE_FORMAT = 1;
const MAGIC = 'klpkit-bundle ';

/** The parts of a version 3 source map that a bundle keeps. */
export interface BundleSourceMap {
  version: 3;
  /** Relative to the entry's folder, with `/`. */
  sources: string[];
  sourcesContent: string[];
  names: string[];
  mappings: string;
}

/** Compiled code: one ES module whose only import is `klpkit/sdk`. */
export interface BundleCode {
  readonly code: string;
  readonly sourceMap: BundleSourceMap;
  /** Where it came from, for messages and scripts. Not stored. */
  readonly file?: string;
  /** The folder that `sources` are in, if it is known. Not stored. */
  readonly sourceRoot?: string;
}

/** A compiled patch or module. */
export interface Bundle extends BundleCode {
  /** What it holds and needs. */
  readonly manifest: Manifest;
}

const bodySchema = v.object({
  manifest: manifestSchema,
  code: v.string(),
  sourceMap: v.object({
    version: v.literal(3),
    sources: v.array(v.string()),
    sourcesContent: v.array(v.string()),
    names: v.array(v.string()),
    mappings: v.string(),
  }),
});

function checksum(body: Uint8Array): string {
  return `sha256:${createHash('sha256').update(body).digest('hex')}`;
}

/** The bytes of a `.klp` file. */
export function encodeBundle({ manifest, code, sourceMap }: Bundle): Uint8Array {
  const body = Buffer.from(`${JSON.stringify({ manifest, code, sourceMap }, null, 2)}\n`);
  const header = `${MAGIC}${BUNDLE_FORMAT} ${body.length} ${checksum(body)}\n`;
  return Buffer.concat([Buffer.from(header), body]);
}

/** Reads the bytes of a `.klp` file without running any of it. Throws `InputError` with the cause. */
export function parseBundle(
  bytes: Uint8Array,
  file: string = 'bundle',
): Bundle & { format: number; checksum: string } {
  const refuse = (reason: string): InputError => new InputError(reason, { file });
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (!MAGIC.startsWith(data.toString('latin1', 0, MAGIC.length))) {
    throw refuse(`not a klpkit bundle: it does not start with "${MAGIC.trim()}"`);
  }
  const headerEnd = data.indexOf('\n');
  if (headerEnd < 0) throw refuse('the bundle is truncated: it ends inside its header');
  const header = data.toString('latin1', MAGIC.length, headerEnd);
  const format = Number(/^\d{1,9}\b/.exec(header)?.[0]);
  if (format > BUNDLE_FORMAT) {
    throw refuse(
      `the bundle's format version ${format} is newer than this klpkit reads (${BUNDLE_FORMAT}); upgrade klpkit`,
    );
  }
  if (header.endsWith('\r')) {
    throw refuse('the bundle was altered: its line ends became CRLF; copy it as a binary file');
  }
  const [, length, expected] = /^1 ([1-9]\d*) (sha256:[\da-f]{64})$/.exec(header) ?? [];
  if (expected === undefined) throw refuse('the bundle was altered: its header is damaged');

  const body = data.subarray(headerEnd + 1);
  if (body.length < Number(length)) {
    throw refuse(`the bundle is truncated: it has ${body.length} of its ${length} bytes`);
  }
  if (body.length > Number(length) || checksum(body) !== expected) {
    throw refuse('the bundle was altered: its checksum does not match; build it again');
  }
  const what = 'the bundle is malformed';
  const parts = checked(bodySchema, parseJson(body.toString(), what, { file }), what, { file });
  return { ...parts, file, format, checksum: expected };
}
