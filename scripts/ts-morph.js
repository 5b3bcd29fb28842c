// All that the linter takes from ts-morph. Its `ts` is a copy, since the original reaches each
// function through two getters.
import { Project, ts as compiler } from 'ts-morph';

export { Project };
export const ts = { ...compiler };
