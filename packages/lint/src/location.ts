import type { SourceLocation } from '@klpkit/sdk';

export const locationKey = (at: SourceLocation): string => `${at.file}:${at.line}:${at.column}`;
