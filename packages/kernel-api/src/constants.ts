import * as sdk from '@klpkit/sdk';

type Constants = Readonly<Record<string, number | string>>;

export const sdkConstants = Object.fromEntries(
  Object.entries(sdk).filter(([, value]) => typeof value !== 'function'),
) as Constants;

export const cConstants: Constants = { ...sdkConstants };
