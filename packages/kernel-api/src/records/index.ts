import * as sdk from '@klpkit/sdk';
import type { FunctionRecord } from '@klpkit/sdk';
import { basics, sdkOnly } from './basics.ts';
import { type Table, words } from './build.ts';
import { containers } from './containers.ts';
import { deferred } from './deferred.ts';
import { drivers } from './drivers.ts';
import { files } from './files.ts';
import { locks } from './locks.ts';
import { memory } from './memory.ts';
import { network } from './network.ts';
import { references } from './references.ts';
import { registrations } from './registrations.ts';
import { system } from './system.ts';

/** The tables that have the SDK's functions. The simulator builds no others. */
const SHARED = [basics, memory, locks, deferred, registrations];
export const C_TABLES = [...SHARED, references, containers, files, network, system, drivers];

/** Each function of the tables, with the file that it is from. */
export function recordsIn(
  tables: readonly (() => Table)[],
  wanted: (name: string) => boolean = () => true,
): [string, FunctionRecord][] {
  const records: [string, FunctionRecord][] = [];
  for (const [source, ...groups] of tables.flatMap((table) => table()))
    for (const [names, record] of groups.flatMap((entries) => Object.entries(entries)))
      for (const name of words(names))
        if (wanted(name)) records.push([name, { ...record, source }]);
  return records;
}

let ofSdk: ReadonlyMap<string, FunctionRecord> | undefined;
let ofC: ReadonlyMap<string, FunctionRecord> | undefined;

export const sdkRecords = (): ReadonlyMap<string, FunctionRecord> =>
  (ofSdk ??= new Map(recordsIn([...SHARED, sdkOnly], (name) => name in sdk)));

export const cRecords = (): ReadonlyMap<string, FunctionRecord> =>
  (ofC ??= new Map(recordsIn(C_TABLES)));
