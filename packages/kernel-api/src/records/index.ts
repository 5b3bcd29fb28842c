import type { FunctionRecord } from '@klpkit/sdk';

export const sdkRecords = (): ReadonlyMap<string, FunctionRecord> => new Map();
export const cRecords = (): ReadonlyMap<string, FunctionRecord> => new Map();
